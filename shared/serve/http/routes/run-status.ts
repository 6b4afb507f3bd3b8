import { z } from 'zod';
import { steps } from '../../../catalog/table-name.ts';
import { outcomeSchema } from '../../../lake/outcome.ts';
import { runSchema } from '../../../lake/run.ts';
import { readRunStatus } from '../../../orchestration/run-records.ts';
import { route } from '../route.ts';

const status = z.enum(['queued', 'running', 'waiting', 'succeeded', 'failed']);
const step = z.object({
  step: z.enum(steps),
  status,
  error: z.string().optional(),
  tables: z.array(outcomeSchema),
});

export const runStatus = route({
  method: 'GET',
  path: '/runs/{id}',
  role: 'operator',
  summary: 'Follow a run',
  replies: {
    200: {
      description: 'How far it has come',
      schema: runSchema
        .pick({ id: true, pipeline: true, trigger: true, startedAt: true, asOf: true })
        .extend({ status, steps: z.array(step) }),
    },
  },
  handle: async ({ workspace, params }) => Response.json(await readRunStatus(workspace.lake, params.id)),
});
