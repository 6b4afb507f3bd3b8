import { type Column, findColumn } from '../base/columns.ts';
import type { Place } from '../base/errors.ts';
import { names, nested } from '../base/quote.ts';
import { findFeatureTable } from '../catalog/feature-table.ts';
import { findSourceTable } from '../catalog/feed.ts';
import type { Job, JobInput, SqlText } from '../catalog/job.ts';
import { reject, rejectUnknown } from '../catalog/problems.ts';
import { allFeeds, type Project } from '../catalog/project.ts';
import type { SeedInput } from '../catalog/seed.ts';
import { tableSql } from '../catalog/table-name.ts';
import type { Statement } from '../engine/duckdb/syntax.ts';
import type { Engine, Query } from '../engine/engine.ts';
import { lineageColumns } from '../lake/platform-columns.ts';
import {
  columnFinder,
  ParamError,
  type Transformer,
  type TransformerContext,
} from '../transformers/transformer.ts';
import type { QueryScope } from './query-scope.ts';
import { seedRows } from './seed-rows.ts';
import { transformerSteps } from './transformer-steps.ts';

export interface JobEnvironment extends Pick<TransformerContext, 'previous' | 'inputVersions' | 'warn'> {
  engine: Engine;
  scope: QueryScope;
  transformers: Transformer[];
  /** Default: a warning. */
  mismatch?: TransformerContext['mismatch'];
  project: Project;
  /** The table that holds the rows of the job's `input_source`. Default: its silver table in the project. */
  sourceTable?: string;
}

/** One SELECT of a job's chain: its input, or what a transformer made of the link before. */
export interface CompiledLink {
  /** A seed has none. */
  statement?: Statement;
  /** The name by which it reads the link before. */
  input?: string;
  /** The project's tables that it reads. */
  tables: string[];
  columns: Column[];
  /** Set where code computes what the SQL does not show. `kept` are the input's columns that it leaves alone. */
  opaque?: { name: string; kept?: string[] };
}

export interface CompiledJob {
  query: Query;
  columns: Column[];
  links: CompiledLink[];
}

/** Compiles a job's input and its chain of transformers into one query. What it reads is left in the scope. */
export async function compileJob(job: Job, environment: JobEnvironment): Promise<CompiledJob> {
  const { engine, scope } = environment;
  if (job.input.kind === 'seed') return compileSeed(job, job.input, scope);
  const steps = transformerSteps(job, environment.transformers);
  const links: string[] = [];
  const linkName = (index: number): string => `_link_${index + 1}`;
  const chain = (last: string): Query => {
    const defined = links.map((sql, index) => `${linkName(index)} AS ${nested(sql)}`);
    return scope.query(
      links.length > 0 ? `WITH ${defined.join(',\n')}\nSELECT * FROM ${nested(last)}` : last,
    );
  };

  const input = job.input.kind === 'sql' ? job.input : await sourceSql(job, job.input, environment);
  const first = await scope.parse(input.sql, input);
  let { sql } = first;
  let columns = await scope.blaming(input, () => engine.describe(chain(sql)));
  const compiled: CompiledLink[] = [
    { statement: first.statement, columns, tables: first.tables.map(({ name }) => name) },
  ];

  for (const { transformer, params, place, definition } of steps) {
    scope.note([transformer.name, transformer.revision, params]);
    links.push(sql);
    const inputName = linkName(links.length - 1);
    const tables: string[] = [];
    let opaque: CompiledLink['opaque'] = transformer.isOpaque ? { name: transformer.name } : undefined;
    const context: TransformerContext = {
      ...environment,
      mismatch: environment.mismatch ?? environment.warn,
      input: inputName,
      columns,
      column: columnFinder(columns),
      featureTable: (table) => findFeatureTable(environment.project, table),
      async table(wanted, param) {
        const table = wanted.toLowerCase();
        tables.push(table);
        return {
          sql: tableSql(table),
          columns: (await scope.table(table, definition.locate(param))).columns,
        };
      },
      query: async (select) => chain(await scope.admit(select, place, inputName)),
      use(relation, kept) {
        opaque = { name: transformer.name, kept };
        return scope.use(relation);
      },
    };
    try {
      await scope.blaming(place, async () => {
        const parsed = await scope.parse(await transformer.apply(params, context), place, inputName);
        sql = parsed.sql;
        columns = await engine.describe(chain(sql));
        tables.push(...parsed.tables.map(({ name }) => name));
        compiled.push({ statement: parsed.statement, input: inputName, tables, columns, opaque });
      });
    } catch (error) {
      if (error instanceof ParamError)
        reject(definition.locate(...error.param.split('.')), `${error.param}: ${error.message}`);
      throw error;
    }
  }
  return { query: chain(sql), columns, links: compiled };
}

/** The query runs only on the scope's DuckDB, which has read the file. */
async function compileSeed(job: Job, seed: SeedInput, scope: QueryScope): Promise<CompiledJob> {
  const rows = await seedRows(scope.duckdb, seed, job.locate);
  const { columns } = rows;
  scope.note([seed.csv, seed.config, seed.fields.map((field) => ({ ...field, description: null })), columns]);
  return {
    query: scope.query(`SELECT * FROM ${scope.use(rows)}`),
    columns,
    links: [{ tables: [], columns }],
  };
}

async function sourceSql(
  job: Job,
  input: JobInput & { kind: 'source' },
  environment: JobEnvironment,
): Promise<SqlText> {
  const { columns: wanted, filter, version } = input.load_params ?? {};
  const at = (key: string): Place => job.locate('input_source', 'load_params', key);
  const table = environment.sourceTable ?? findSourceTable(allFeeds(environment.project), input, job);
  const { columns } = await environment.scope.table(table, job.locate('input_source'), version);
  const own = columns.filter(({ name }) => !findColumn(lineageColumns, name));
  const chosen = wanted?.map(
    (name) =>
      findColumn(columns, name) ??
      rejectUnknown(
        at('columns'),
        'column',
        name,
        own.map(({ name }) => name),
      ),
  );
  return {
    ...at('filter'),
    sql: `SELECT ${names(chosen ?? own)} FROM ${tableSql(table)}${filter ? ` WHERE ${nested(filter)}` : ''}`,
  };
}
