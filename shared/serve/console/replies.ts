// The schemas of the console's replies. The page takes its types from here, so this file imports nothing that needs Node.
import { z } from 'zod';

const text = z.string().nullish();
const names = z.array(z.string());
const columns = z.array(z.object({ name: z.string(), type: z.string(), description: text }));

export const navigationSchema = z.object({
  role: z.enum(['reader', 'operator']),
  user: text,
  views: z.array(z.object({ name: z.string(), description: text })),
  pipelines: z.array(z.object({ name: z.string(), description: text, sources: names, uploadTo: names })),
  models: names,
});
export type Navigation = z.output<typeof navigationSchema>;

export const changeMarkerSchema = z.object({
  stamp: z.string().describe('Changes with the audit, a release or a definition'),
  active: z.array(z.object({ id: z.string(), pipeline: z.string() })).describe('The runs under way'),
});
export type ChangeMarker = z.output<typeof changeMarkerSchema>;

export const checksSchema = z.array(
  z.object({ check: z.string(), result: z.enum(['passed', 'warned', 'failed']), found: text }),
);
export type Checks = z.output<typeof checksSchema>;

const tableSchema = z.object({
  table: z.string(),
  pipeline: text,
  description: text,
  inputs: names,
  checkInputs: names.describe('The tables that only its checks read'),
  isSource: z.boolean().describe("It is a source's silver table"),
  state: z
    .enum(['current', 'due', 'failing', 'blocked', 'empty'])
    .optional()
    .describe("Absent unless the table is this pipeline's"),
  rows: z.number(),
  quarantined: z.number(),
  updatedAt: text,
  checks: checksSchema,
  columns,
});
export type LineageTable = z.output<typeof tableSchema>;

export const lineageSchema = z.object({
  release: z.object({ number: z.number(), createdAt: z.string(), asOf: z.string() }).nullable(),
  releaseChecks: checksSchema,
  failing: z.array(z.object({ subject: z.string(), message: z.string() })),
  refused: z.array(z.object({ path: z.string(), reason: z.string() })),
  waiting: names,
  landed: names,
  tables: z.array(tableSchema),
});
export type Lineage = z.output<typeof lineageSchema>;

const status = z.enum(['queued', 'running', 'waiting', 'succeeded', 'failed']);
const outcome = z.object({
  table: z.string(),
  status: z.string(),
  message: text,
  rowsOut: z.number().optional(),
  quarantined: z.number().optional(),
  startedAt: text,
  milliseconds: z.number().optional(),
  warnings: names.optional(),
});

export const runReportSchema = z.object({
  id: z.string(),
  pipeline: z.string(),
  status,
  trigger: z
    .enum(['manual', 'event', 'timer'])
    .optional()
    .describe('Absent where only the audit knows the run'),
  startedAt: z.string(),
  steps: z.array(z.object({ step: z.string(), status, error: text, tables: z.array(outcome) })),
});
export type RunReport = z.output<typeof runReportSchema>;

const count = z.number();
const fileSchema = z.object({
  source: z.string(),
  silver: z.string(),
  quarantine: z.string(),
  delivery: z.number(),
  file: z.string(),
  status: z.enum(['loaded', 'duplicate', 'refused', 'retracted', 'replaced', 'deferred']),
  reason: text,
  recordedAt: z.string(),
  size: count,
  readAs: text,
  skipped: count,
  warnings: names,
  rows: z.object({
    received: count,
    current: count,
    superseded: count,
    quarantined: count,
    retracted: count,
    pending: count,
    erased: count.optional(),
  }),
  reasons: z.array(z.object({ reason: z.string(), rows: count })),
});
export type FileReport = z.output<typeof fileSchema>;

export const filesSchema = z.object({ total: count, files: z.array(fileSchema) });
export type Files = z.output<typeof filesSchema>;

export const cellsSchema = z.object({ columns, rows: z.array(z.array(z.string().nullable())) });
export type Cells = z.output<typeof cellsSchema>;

export const viewShapeSchema = z.object({
  columns,
  release: z.number().optional(),
  rows: count.optional().describe('Absent where row security applies'),
});
export type ViewShape = z.output<typeof viewShapeSchema>;

export const tableDetailsSchema = z.object({
  table: z.string(),
  pipeline: text,
  description: text,
  file: text,
  sql: text,
  expandedSql: text.describe('Present where the SQL calls a macro or var()'),
  transformers: names.optional(),
  rows: count,
  columns,
  reads: names,
  readBy: names,
  history: z
    .array(
      z.object({
        version: z.number(),
        committedAt: z.string(),
        operation: z.string(),
        rows: count.nullable(),
        why: text,
        releases: z.array(z.number()),
      }),
    )
    .describe('Newest first'),
});
export type TableDetails = z.output<typeof tableDetailsSchema>;

export const columnLineageSchema = z.object({
  column: z.string(),
  upstream: names,
  downstream: names,
  edges: z
    .array(z.object({ from: z.string(), to: z.string() }))
    .describe('Between the tables of those columns'),
  rowsFrom: names.describe("The columns that decide which rows the column's table has"),
  opaque: names.describe('What lineage cannot see into'),
});
export type ColumnLineage = z.output<typeof columnLineageSchema>;

const entrySchema = z.object({
  name: z.string(),
  pipeline: z.string(),
  description: text,
  facts: z.array(z.tuple([z.string(), z.string()])).describe('Labels with their values'),
  key: names,
  required: names,
  columns,
});
export type CatalogEntry = z.output<typeof entrySchema>;

const entries = z.array(entrySchema);
export const catalogSchema = z.object({
  tables: entries,
  sources: entries,
  entities: entries,
  features: entries,
});
export type Catalog = z.output<typeof catalogSchema>;
