import { z } from 'zod';
import { UsageError } from '../../../base/errors.ts';
import { findFeed } from '../../../catalog/project.ts';
import { isIgnoredFile } from '../../../lake/ignored-files.ts';
import { dropFile } from '../../../lake/landing.ts';
import { takesFiles } from '../../console/navigation.ts';
import { MOST_UPLOAD_BYTES } from '../../console/upload-limit.ts';
import { route } from '../route.ts';

export const consoleUpload = route({
  method: 'POST',
  path: '/console/sources/{source}/files',
  role: 'operator',
  summary: "For the console: put a file into a source's landing folder",
  query: z.strictObject({ name: z.string().min(1).max(200).describe("The file's name") }),
  mostUploadBytes: MOST_UPLOAD_BYTES,
  replies: {
    201: {
      description: 'It has landed, and a run follows',
      schema: z.object({ path: z.string(), landedAt: z.string() }),
    },
  },
  async handle({ workspace: { project, lake }, params, query: { name }, bytes }) {
    const feed = findFeed(project, params.source);
    // Each of these would lie in landing for ever, with no run to say why.
    if (!takesFiles(feed)) throw new UsageError(`${feed.name} reads a remote table, and takes no files.`);
    if (bytes.length === 0) throw new UsageError(`${name} is empty.`);
    if (isIgnoredFile(name))
      throw new UsageError(`${name} is named like a temporary or hidden file, so it would not be loaded.`);
    const landedAt = lake.clock().toISOString();
    return Response.json({ path: await dropFile(lake, feed, name, bytes), landedAt }, { status: 201 });
  },
});
