import { z } from 'zod';
import { findFeed, findPipeline } from '../../../catalog/project.ts';
import { tableName } from '../../../catalog/table-name.ts';
import { changeMarker } from '../../console/change-marker.ts';
import { fileReports, quarantinedRows } from '../../console/files.ts';
import { modelVersions } from '../../console/models.ts';
import { recentRuns } from '../../console/recent-runs.ts';
import {
  catalogSchema,
  cellsSchema,
  changeMarkerSchema,
  columnLineageSchema,
  filesSchema,
  lineageSchema,
  runReportSchema,
  tableDetailsSchema,
} from '../../console/replies.ts';
import { wholeNumber } from '../request.ts';
import { type Route, route } from '../route.ts';

/** A route that gives operators JSON of one schema, which also drops whatever the page has no use for. */
function data<const Path extends string, Query, Schema extends z.ZodType>(
  { what, schema, ...declared }: { path: Path; what: string; schema: Schema; query?: z.ZodType<Query> },
  read: (call: Parameters<Route<Path, Query>['handle']>[0]) => Promise<z.input<Schema>>,
): Route {
  return route<Path, Query, unknown>({
    ...declared,
    method: 'GET',
    role: 'operator',
    summary: `For the console: ${what}`,
    replies: { 200: { description: 'How things stand now', schema } },
    handle: async (call) => Response.json(schema.parse(await read(call))),
  });
}

const details = () => import('../../console/table-details.ts');

const limit = wholeNumber(1, 200).default(25);
const range = { limit, offset: wholeNumber(0).default(0) };

export const consoleData = [
  data(
    { path: '/console/pulse', what: 'whether anything has changed', schema: changeMarkerSchema },
    ({ workspace }) => changeMarker(workspace),
  ),
  data(
    {
      path: '/console/runs',
      what: 'the latest runs',
      schema: z.array(runReportSchema),
      query: z.strictObject({ limit }),
    },
    ({ workspace, query }) => recentRuns(workspace, query.limit),
  ),
  data(
    {
      path: '/console/pipelines/{pipeline}',
      what: "a pipeline's tables and how they stand",
      schema: lineageSchema,
    },
    async ({ workspace, params }) => {
      const { lineageOf } = await import('../../console/lineage.ts');
      return lineageOf(workspace, findPipeline(workspace.project, params.pipeline));
    },
  ),
  data(
    {
      path: '/console/pipelines/{pipeline}/files',
      what: "each file's account",
      schema: filesSchema,
      query: z.strictObject({
        ...range,
        source: z.string().optional(),
        only: z.literal('problems').optional(),
      }),
    },
    async ({ workspace, params, query: { source, only, offset, limit } }) => {
      const { project } = workspace;
      const { feeds } = findPipeline(project, params.pipeline);
      const chosen = feeds.filter((feed) => source === undefined || feed === findFeed(project, source));
      const files = (await fileReports(workspace, chosen)).filter(
        ({ status, rows }) => !only || status === 'refused' || status === 'deferred' || rows.quarantined > 0,
      );
      return { total: files.length, files: files.slice(offset, offset + limit) };
    },
  ),
  data(
    {
      path: '/console/quarantine/{table}',
      what: "a file's quarantined rows",
      schema: cellsSchema,
      query: z.strictObject({ ...range, delivery: wholeNumber(0) }),
    },
    ({ workspace, params, query }) =>
      quarantinedRows(workspace, tableName('quarantine', params.table), query),
  ),
  data(
    { path: '/console/catalog', what: 'tables, sources, entities and features', schema: catalogSchema },
    async ({ workspace }) => (await import('../../console/catalog.ts')).catalogOf(workspace),
  ),
  data(
    { path: '/console/tables/{table}', what: "a table's definition and history", schema: tableDetailsSchema },
    async ({ workspace, params }) => (await details()).tableDetails(workspace, params.table.toLowerCase()),
  ),
  data(
    { path: '/console/tables/{table}/rows', what: "a table's first rows", schema: cellsSchema },
    async ({ workspace, caller, params }) =>
      (await details()).tablePreview(workspace, caller.viewer, params.table.toLowerCase()),
  ),
  data(
    {
      path: '/console/tables/{table}/lineage',
      what: "a column's lineage",
      schema: columnLineageSchema,
      query: z.strictObject({ column: z.string() }),
    },
    async ({ workspace, params, query }) =>
      (await details()).columnLineage(workspace, `${params.table}.${query.column}`),
  ),
  data(
    { path: '/console/models/{table}', what: "a model's versions", schema: cellsSchema },
    ({ workspace, params }) => modelVersions(workspace, tableName('models', params.table)),
  ),
];
