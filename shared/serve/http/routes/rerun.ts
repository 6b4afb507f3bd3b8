import { z } from 'zod';
import { findPipeline } from '../../../catalog/project.ts';
import { newRun, runOptionsSchema } from '../../../lake/run.ts';
import { queueRun } from '../../../orchestration/signal.ts';
import { route } from '../route.ts';

export const rerun = route({
  method: 'POST',
  path: '/pipelines/{pipeline}/runs',
  role: 'operator',
  summary: 'Start a run',
  body: runOptionsSchema.omit({ engine: true }),
  replies: {
    202: {
      description: 'The run is queued',
      schema: z.object({ id: z.string() }),
      headers: { Location: 'Where to follow it' },
    },
  },
  async handle({ workspace: { project, lake }, params, body }) {
    const run = newRun(findPipeline(project, params.pipeline), 'manual', body, lake.clock);
    await queueRun(lake, run);
    return Response.json({ id: run.id }, { status: 202, headers: { location: `/api/runs/${run.id}` } });
  },
});
