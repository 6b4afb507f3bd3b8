import { startOfDay } from '../../base/clock.ts';
import { findColumn } from '../../base/columns.ts';
import type { Place } from '../../base/errors.ts';
import { literal, literalRows, nested } from '../../base/quote.ts';
import { reject, rejectUnknown } from '../../catalog/problems.ts';
import { allFeeds, type Pipeline, type Project } from '../../catalog/project.ts';
import { AUDIT_TABLE } from '../../catalog/table-name.ts';
import { isFeatureTable, type TableOwner } from '../../catalog/table-owners.ts';
import type { UnitTest } from '../../catalog/unit-test.ts';
import type { Locate } from '../../catalog/yaml-file.ts';
import { compileJob } from '../../compiler/compile-job.ts';
import type { Graph } from '../../compiler/graph.ts';
import { QueryScope } from '../../compiler/query-scope.ts';
import type { DuckDb } from '../../engine/duckdb/connection.ts';
import { type Engine, emptyRelation, type Relation } from '../../engine/engine.ts';
import { featureTimestamp } from '../../lake/platform-columns.ts';
import type { Transformer } from '../../transformers/transformer.ts';
import { typedRows } from './literal-rows.ts';
import { bronzeFixture, silverFixture } from './source-fixtures.ts';

export interface TestContext {
  project: Project;
  pipeline: Pipeline;
  graph: Graph;
  duckdb: DuckDb;
  engine: Engine;
  transformers: Transformer[];
}

/** The tables as one test sees them: given, or else computed from what is given when they are first read. */
export class TestTables {
  private readonly known = new Map<string, Relation>();
  private readonly now: string;

  constructor(
    private readonly context: TestContext,
    private readonly test: UnitTest,
    private readonly asOf: string,
  ) {
    this.now = startOfDay(context.pipeline.settings.timezone, asOf).toISOString();
  }

  async stageGiven(): Promise<void> {
    const { engine, project } = this.context;
    for (const [key, rows] of Object.entries(this.test.given)) {
      const locate: Locate = (...path) => this.test.locate('given', key, ...path);
      const feeds = allFeeds(project);
      if (key.includes('.')) {
        const { columns } = this.empty(key.toLowerCase(), locate());
        const cells = (await typedRows(engine, rows, columns, locate)).map((row) =>
          row.map((cell) => cell ?? null),
        );
        this.known.set(key.toLowerCase(), await engine.stage({ sql: literalRows(columns, cells) }));
        continue;
      }
      const { bronze, fields } =
        findColumn(feeds, key) ??
        rejectUnknown(locate(), 'source', key, [
          ...feeds.map(({ name }) => name),
          ...this.context.graph.owners.keys(),
        ]);
      this.known.set(bronze, await bronzeFixture(engine, fields, { rows, locate, at: this.now }));
    }
  }

  /** A table, or `checks.<name>` for the rows that a release check returns. */
  async expected(key: string): Promise<Relation> {
    const { pipeline, engine } = this.context;
    const [table, place] = [key.toLowerCase(), this.test.locate('expect', key)];
    if (Object.keys(this.test.given).some((given) => given.toLowerCase() === table))
      reject(place, `${table} is given, so expecting it tests nothing`);
    if (!table.startsWith('checks.')) return this.relation(table, place);
    const checks = pipeline.checks.map((check) => ({ ...check, name: `checks.${check.name}` }));
    const check =
      findColumn(checks, table) ??
      rejectUnknown(
        place,
        'check',
        key,
        checks.map(({ name }) => name),
      );
    const scope = this.scope();
    return engine.stage(scope.query(await scope.admit(check.sql, check)));
  }

  private async relation(table: string, place: Place): Promise<Relation> {
    const owner = this.context.graph.owners.get(table);
    if (!this.known.has(table) && owner?.kind === 'source') await this.clean(owner);
    if (!this.known.has(table) && owner?.kind === 'job' && owner.table === table)
      this.known.set(table, await this.compute(owner));
    return this.known.get(table) ?? this.empty(table, place);
  }

  private async clean({ feed, version, table, place }: TableOwner & { kind: 'source' }): Promise<void> {
    const bronze = this.known.get(feed.bronze);
    if (!bronze) return;
    const scope = this.scope();
    const node = this.context.graph.pipelines
      .flatMap(({ nodes }) => nodes)
      .find((each) => each.table === table);
    for (const read of node?.rows.tables ?? []) await scope.table(read, place);
    const { main, companion } = await silverFixture(this.context.engine, scope, version, {
      bronze,
      at: this.now,
    });
    if (!this.known.has(table)) this.known.set(table, main);
    if (!this.known.has(version.quarantine)) this.known.set(version.quarantine, companion);
  }

  private async compute({ job, table }: TableOwner & { kind: 'job' }): Promise<Relation> {
    const { query } = await compileJob(job, {
      ...this.context,
      scope: this.scope(),
      previous: undefined,
      inputVersions: {},
      warn: () => {},
    });
    const dated = isFeatureTable(table, job)
      ? `, ${literal(this.now, 'timestamp')} AS ${featureTimestamp.name}`
      : '';
    return this.context.engine.stage({ ...query, sql: `SELECT *${dated} FROM ${nested(query.sql)}` });
  }

  private scope(): QueryScope {
    return new QueryScope(this.context.duckdb, (table, place) => this.relation(table, place), this.asOf);
  }

  private empty(table: string, place: Place): Relation {
    const { graph } = this.context;
    if (table !== AUDIT_TABLE && !graph.owners.has(table))
      rejectUnknown(place, 'table', table, [...graph.owners.keys()]);
    return emptyRelation(
      graph.columnsOf(table) ??
        reject(place, `the columns of ${table} are unknown: a test needs sources that declare their fields`),
    );
  }
}
