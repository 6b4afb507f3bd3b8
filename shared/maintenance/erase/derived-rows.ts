import { posix } from 'node:path';
import { type Column, findColumn, sameName } from '../../base/columns.ts';
import { name, sqlType, text } from '../../base/quote.ts';
import type { Feed } from '../../catalog/feed.ts';
import { layerOf } from '../../catalog/table-name.ts';
import type { Graph } from '../../compiler/graph.ts';
import type { Snapshot } from '../../delta/table.ts';
import { commitCompanion, companionOf } from '../../lake/companion.ts';
import { commitTable, filesNotIn, relationOf, stateOf, type TableContents } from '../../lake/table-state.ts';
import { accumulates } from '../../steps/table-build/table-identity.ts';
import type { Workspace } from '../../workspace.ts';
import { holdsSourceRows } from './orphan-rows.ts';
import { type Subject, wordPattern } from './subject.ts';

/** How a column's values come from the source's columns. */
interface Descent {
  from: string[];
  isCopy: boolean;
  /** No other source feeds it. */
  isExclusive: boolean;
  /** Lineage cannot see how it is computed. */
  isOpaque: boolean;
}

/** Finds the subject's rows in the tables that no run computes again: those that accumulate, and orphans. */
export class DerivedRows {
  /** By `layer.table.column`, in lower case. Null for a column that is known not to come from the source. */
  private readonly descents = new Map<string, Descent | null>();
  /** What the named column was called before. */
  private readonly formerNames: string[];
  readonly tables: string[];

  constructor(
    private readonly workspace: Workspace,
    private readonly graph: Graph,
    feed: Feed,
    reached: string[],
    private readonly subject: Subject,
  ) {
    const nodes = graph.pipelines.flatMap((each) => each.nodes);
    const kept = nodes.filter(accumulates).flatMap(({ table, companion }) => [table, companion]);
    this.tables = reached.filter(
      (table) => kept.includes(table) || !(graph.owners.has(table) || layerOf(table) === 'bronze'),
    );
    this.formerNames = findColumn(feed.fields, subject.column)?.renamed_from ?? [];

    const own = [feed.bronze, ...feed.versions.flatMap(({ silver, quarantine }) => [silver, quarantine])];
    const descentOf = (column: string): Descent | null | undefined => {
      const table = own.find((each) => column.startsWith(`${each}.`));
      if (table)
        return { from: [column.slice(table.length + 1)], isCopy: true, isExclusive: true, isOpaque: false };
      return reached.some((each) => column.startsWith(`${each}.`)) ? this.descents.get(column) : null;
    };
    for (const { table, companion, lineage } of nodes) {
      for (const column of lineage?.columns ?? []) {
        const parents = column.from.map((each) => descentOf(each.toLowerCase()));
        if (parents.includes(undefined)) continue;
        const found = parents.flatMap((parent) => parent ?? []);
        const descent = {
          from: found.flatMap(({ from }) => from),
          isCopy: column.isCopy && found.every(({ isCopy }) => isCopy),
          isExclusive: found.length === parents.length && found.every(({ isExclusive }) => isExclusive),
          isOpaque: Boolean(column.opaque) || found.some(({ isOpaque }) => isOpaque),
        };
        for (const each of [table, companion ?? table])
          this.descents.set(`${each}.${column.name}`.toLowerCase(), found.length > 0 ? descent : null);
      }
    }
  }

  async count(table: string): Promise<number> {
    const latest = await this.workspace.lake.table(table).latest();
    return latest ? [...(await this.hits(table, latest)).values()].reduce((sum, rows) => sum + rows, 0) : 0;
  }

  /** An orphan's columns that have the value in rows which stay. With no lineage, it may be someone else's. */
  async doubtfulColumns(table: string): Promise<string[]> {
    const latest = await this.workspace.lake.table(table).latest();
    if (!latest?.files.length || holdsSourceRows(table, latest)) return [];
    const { engine } = await this.workspace.embedded();
    const { value, isAmbiguous } = this.subject;
    const hasValue = ({ name: column, type }: Column): string =>
      type === 'string' && !isAmbiguous
        ? `regexp_matches(${name(column)}, ${text(wordPattern(value))})`
        : `${name(column)} = TRY_CAST(${text(value)} AS ${sqlType(type)})`;
    const columns = latest.columns.filter(({ type }) => type !== 'boolean');
    if (columns.length === 0) return [];
    const { rows } = await engine.rows({
      sql: `SELECT ${columns.map((column) => `count(CASE WHEN ${hasValue(column)} THEN 1 END)`)}
            FROM stored WHERE NOT ${this.condition(table, latest.columns)}`,
      tables: { stored: relationOf(table, latest) },
    });
    return columns.filter((_, index) => rows[0]?.[index] !== '0').map((column) => column.name);
  }

  /** Commits each table without the rows. True if any had some. */
  async erase(): Promise<boolean> {
    let hasChanged = false;
    for (const table of this.tables) {
      // A history table is rewritten with its owner, whose commit is the commit point of both.
      if ((this.graph.owners.get(table)?.table ?? table) === table)
        hasChanged = (await this.eraseFrom(table)) || hasChanged;
    }
    return hasChanged;
  }

  private async eraseFrom(table: string): Promise<boolean> {
    const { lake } = this.workspace;
    const history = this.tables.find(
      (each) => each !== table && this.graph.owners.get(each)?.table === table,
    );
    const info = { why: 'erased rows' };
    for (;;) {
      const base = await lake.table(table).latest();
      if (!base) return false;
      const agreed = history ? (await companionOf(lake, history, base)).agreed : undefined;
      const [contents, past] = [
        await this.without(table, base),
        history && agreed && (await this.without(history, agreed)),
      ];
      if (!contents && !past) return false;
      const state = {
        ...stateOf(base),
        ...(contents && { dataVersion: undefined, rowsId: undefined }),
        ...(history &&
          past && { companion: await commitCompanion(lake, history, past, { info, state: {} }) }),
      };
      if (
        await commitTable(lake, table, base, { contents: contents ?? base, state, operation: 'ERASE', info })
      )
        return true;
    }
  }

  /** Gives nothing if the table has none of the rows. */
  private async without(table: string, base: Snapshot): Promise<TableContents | undefined> {
    const hits = await this.hits(table, base);
    const holding = base.files.filter(({ path }) => hits.has(posix.basename(path)));
    if (holding.length === 0) return undefined;
    const { engine } = await this.workspace.embedded();
    const sql = `SELECT * FROM stored WHERE NOT ${this.condition(table, base.columns)}`;
    const stored = relationOf(table, { ...base, files: holding });
    const { files } = await engine.write(
      { sql, tables: { stored } },
      { root: base.root, partitionBy: base.partitionBy },
    );
    return { ...base, files: [...filesNotIn(base.files, holding), ...files] };
  }

  /** How many of the rows each file has. */
  private async hits(table: string, snapshot: Snapshot): Promise<Map<string | null, number>> {
    // An old silver or quarantine table is left to OrphanRows, which knows its rows exactly.
    if (snapshot.files.length === 0 || (!this.graph.owners.has(table) && holdsSourceRows(table, snapshot)))
      return new Map();
    const { engine } = await this.workspace.embedded();
    const { rows } = await engine.rows({
      sql: `SELECT _data_file, count(*) FROM stored WHERE ${this.condition(table, snapshot.columns)} GROUP BY 1`,
      tables: { stored: { ...relationOf(table, snapshot), withFileName: true } },
    });
    return new Map(rows.map(([file = null, count]) => [file, Number(count)]));
  }

  private condition(table: string, columns: Column[]): string {
    const tests = columns.flatMap((column) => this.tests(table, column));
    return `coalesce(${tests.join(' OR ') || 'FALSE'}, FALSE)`;
  }

  /** The same value in an unrelated column is someone else's: customer 7 is not product 7, nor a count of 7. */
  private tests(table: string, column: Column): string[] {
    const { identifiers, column: named, value, isAmbiguous } = this.subject;
    const descent = this.descents.get(`${table}.${column.name}`.toLowerCase());
    if (descent === null) return [];
    const owner = this.graph.owners.get(table);
    const isKey = owner?.kind === 'job' && owner.job.sink.key.some((key) => sameName(key, column.name));
    const descendsFrom = (source: string): boolean =>
      descent?.from.some((each) => sameName(each, source)) ?? false;
    const carries = (source: string): boolean => {
      // Without lineage, as for an orphan or a column that its job no longer writes, only the name tells.
      if (!descent || descent.isOpaque)
        return source === named
          ? [named, ...this.formerNames].some((each) => sameName(each, column.name))
          : !!descent && sameName(source, column.name);
      return descendsFrom(source) && (descent.isCopy || isKey) && (source === named || descent.isExclusive);
    };
    const exact = [{ column: named, value }, ...identifiers].filter((each) => carries(each.column));
    const cell = name(column.name);
    const tests = exact.map((each) => `TRY_CAST(${text(each.value)} AS ${sqlType(column.type)})`);
    const same = tests.length > 0 ? [`${cell} IN (${tests})`] : [];
    if (column.type !== 'string' || isAmbiguous) return same;

    // Text that was computed from it, such as upper(name) or 'Dear ' || name.
    if (descent && !descent.isOpaque)
      return descendsFrom(named) ? [...same, `regexp_matches(${cell}, ${text(wordPattern(value))})`] : same;
    return /\p{L}/u.test(value) ? [...same, `lower(${cell}) = lower(${text(value)})`] : same;
  }
}
