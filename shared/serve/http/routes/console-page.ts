import { tableName } from '../../../catalog/table-name.ts';
import { descriptionOf } from '../../../compiler/column-descriptions.ts';
import { rowCount } from '../../../lake/table-state.ts';
import { navigationFor } from '../../console/navigation.ts';
import { consolePage } from '../../console/page.ts';
import { navigationSchema, type ViewShape, viewShapeSchema } from '../../console/replies.ts';
import { Reader } from '../../reader.ts';
import { resolveForViewer } from '../../row-access.ts';
import { route } from '../route.ts';

/** The console, and all of its data that a reader may see. */
export const consoleForReaders = [
  route({
    method: 'GET',
    path: '/console',
    role: 'reader',
    summary: 'The console',
    replies: { 200: { description: 'One page, with its script and style', mediaTypes: ['text/html'] } },
    handle: consolePage,
  }),
  route({
    method: 'GET',
    path: '/console/outline',
    role: 'reader',
    summary: 'For the console: what the caller may look at',
    replies: { 200: { description: 'For a reader, only views', schema: navigationSchema } },
    handle: ({ caller, workspace }) => Response.json(navigationFor(caller, workspace.project)),
  }),
  route({
    method: 'GET',
    path: '/console/views/{view}',
    role: 'reader',
    summary: "For the console: a view's columns",
    replies: { 200: { description: 'As of the current release', schema: viewShapeSchema } },
    async handle({ caller, workspace, params }) {
      const found = await resolveForViewer(
        caller.viewer,
        new Reader(workspace),
        tableName('views', params.view),
      );
      const rows = found.restrictions.length > 0 ? undefined : rowCount(found.snapshot?.files ?? []);
      return Response.json({
        columns: found.columns.map((column) => ({
          ...column,
          description: descriptionOf(found.snapshot?.comments ?? {}, column.name),
        })),
        release: found.release?.number,
        rows,
      } satisfies ViewShape);
    },
  }),
];
