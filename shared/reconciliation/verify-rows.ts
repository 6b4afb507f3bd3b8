import { asRecords, findColumn } from '../base/columns.ts';
import { isPermanent, messageOf } from '../base/errors.ts';
import { names } from '../base/quote.ts';
import { counted } from '../base/wording.ts';
import type { Pipeline } from '../catalog/project.ts';
import { AUDIT_TABLE, isView } from '../catalog/table-name.ts';
import type { TableNode } from '../compiler/graph.ts';
import type { Snapshot } from '../delta/table.ts';
import { TooLargeError } from '../engine/engine.ts';
import { companionOf } from '../lake/companion.ts';
import { pinnedIfKept } from '../lake/pinned.ts';
import { currentRelease } from '../lake/releases.ts';
import { rowDifferenceSql } from '../lake/row-difference.ts';
import { newRun } from '../lake/run.ts';
import {
  dataIdentity,
  hasFormat1Rows,
  pinOf,
  relationOf,
  sameColumns,
  stateOf,
  type TableContents,
} from '../lake/table-state.ts';
import { draftSilver } from '../steps/clean/draft-silver.ts';
import type { WorkContext } from '../steps/context.ts';
import { withEmbedded } from '../steps/table-build/choose-engine.ts';
import { draftJob } from '../steps/table-build/draft-job.ts';
import type { Plan } from '../steps/table-build/staleness.ts';
import { stepContext } from '../steps/table-build/step-context.ts';
import { accumulates } from '../steps/table-build/table-identity.ts';
import type { Workspace } from '../workspace.ts';
import type { Finding, Verification } from './verify.ts';

const SAMPLES = 3;

/**
 * Builds each table from nothing, on the input versions and the date that its last commit records, and
 * compares. An input is itself taken as recomputed, so the chain goes back to bronze. Only a table that
 * accumulates is taken as stored: all that can be said of it is that it holds its latest result.
 */
export async function verifyRows(
  workspace: Workspace,
  pipelines: Pipeline[],
  unreadable: Set<string>,
): Promise<Omit<Verification, 'tables'>> {
  const recomputation = new Recomputation(workspace, unreadable);
  for (const pipeline of pipelines) {
    const graph = await workspace.graph(pipeline);
    for (const node of graph.pipelines.find((each) => each.pipeline === pipeline)?.nodes ?? [])
      await recomputation.verify(pipeline, node);
  }
  return { problems: recomputation.problems, notes: recomputation.notes };
}

class Recomputation {
  readonly problems: Finding[] = [];
  readonly notes: Finding[] = [];
  /** What each table should hold, and the identity of the stored rows that this stands in for. */
  private readonly recomputed = new Map<string, { identity: string; contents: TableContents }>();

  constructor(
    private readonly workspace: Workspace,
    private readonly unreadable: Set<string>,
  ) {}

  async verify(pipeline: Pipeline, node: TableNode): Promise<void> {
    const { table } = node;
    this.workspace.progress(`recomputing ${table}`);
    try {
      await this.recompute(pipeline, node);
    } catch (error) {
      const damaged = [table, ...node.rows.tables].find((each) => this.unreadable.has(each));
      if (damaged) this.notes.push({ table, message: `not compared, because ${damaged} is damaged` });
      else if (error instanceof TooLargeError)
        this.notes.push({ table, message: `not compared. ${error.message.replace(/\.$/, '')}` });
      else if (isPermanent(error))
        this.problems.push({ table, message: `it cannot be recomputed: ${messageOf(error)}` });
      else throw error;
    } finally {
      await (await this.workspace.embedded()).engine.unstage();
    }
  }

  private async recompute(pipeline: Pipeline, node: TableNode): Promise<void> {
    const { workspace } = this;
    const { lake } = workspace;
    const { table } = node;
    const note = (message: string): void => void this.notes.push({ table, message });
    const release = isView(table) ? await currentRelease(lake, pipeline.name) : undefined;
    const released = release?.restores === undefined ? undefined : release.tables[table];
    const stored = released ? await pinnedIfKept(lake, table, released) : await lake.table(table).latest();
    const recipe = stored && stateOf(stored).recipe;
    if (!stored || !recipe || released === null) return note('it has not been built yet');
    const isRedefined = recipe.definition !== node.rows.fingerprint;
    if (isRedefined && released)
      return note('not compared, because a rollback holds it at an earlier definition');
    if (node.rows.tables.includes(AUDIT_TABLE)) return note('not compared, because it reads the audit');
    if (node.kind === 'job' && node.job.sink.mode === 'append' && node.job.transformers.length > 0)
      return note("not compared, because what its transformers append may depend on the table's past");

    const run = {
      ...newRun(pipeline, 'manual', { asOf: recipe.asOf, engine: 'duckdb' }, lake.clock),
      pins: { ...recipe.inputs },
    };
    const context = await withEmbedded(await stepContext({ workspace, lake, pipeline, run }, 'publish'));
    for (const [input, pin] of Object.entries(recipe.inputs)) {
      const known = this.recomputed.get(input);
      if (known?.identity === dataIdentity(pin)) context.inputs.drafts.set(input, known.contents);
      const now = pinOf(await lake.table(input).latest());
      // Its rows are the recorded ones, also if the version that held them is gone.
      if (dataIdentity(now) === dataIdentity(pin) && now?.id !== pin?.id) run.pins[input] = now;
      else if (dataIdentity(now) !== dataIdentity(pin))
        note(`it was built from other rows than ${input} now has, and is compared with those`);
    }
    const plan: Plan = {
      node,
      base: undefined,
      companion: undefined,
      action: { kind: 'build', why: 'it is verified' },
    };
    const draft = await (node.kind === 'source'
      ? draftSilver(context, node, plan)
      : draftJob(context, node, plan));

    const compare = async (
      name: string,
      have: Snapshot | undefined,
      wanted: TableContents,
    ): Promise<void> => {
      if (!accumulates(node))
        this.recomputed.set(name, { identity: dataIdentity(pinOf(have)), contents: wanted });
      if (this.unreadable.has(name)) return;
      const finding = await difference(
        context,
        name,
        have ?? { ...wanted, files: [] },
        wanted,
        accumulates(node),
      );
      if (finding)
        this.problems.push({ ...finding, message: finding.message + likelyCause(stored, isRedefined) });
    };
    await compare(table, stored, draft.contents);
    if (node.companion && draft.companion)
      await compare(
        node.companion,
        (await companionOf(lake, node.companion, stored)).agreed,
        draft.companion,
      );
  }
}

function likelyCause(stored: Snapshot, isRedefined: boolean): string {
  if (isRedefined) return '. Its definition has changed since it was built';
  return hasFormat1Rows(stateOf(stored))
    ? '. An earlier release of Millrace built it, and rules have been corrected since'
    : '';
}

async function difference(
  { engine }: WorkContext,
  table: string,
  stored: TableContents,
  recomputed: TableContents,
  keepsPast: boolean,
): Promise<Finding | undefined> {
  const { columns } = recomputed;
  const shown = (all: TableContents['columns']): string =>
    all.map(({ name, type }) => `${name} ${type}`).join(', ');
  const fits = keepsPast
    ? columns.every(({ name, type }) => findColumn(stored.columns, name)?.type === type)
    : sameColumns(stored.columns, columns);
  if (!fits)
    return {
      table,
      message: `it has the columns ${shown(stored.columns)}, and a recomputation gives ${shown(columns)}`,
    };

  const differing = await engine.stage({
    sql: `SELECT * FROM (${rowDifferenceSql(columns)}) WHERE ${keepsPast ? '_side < 0' : 'TRUE'}`,
    tables: { these: relationOf(table, stored), those: relationOf(table, recomputed) },
  });
  const ask = (sql: string) => engine.rows({ sql, tables: { differing } });
  const counts = await ask(
    'SELECT count(CASE WHEN _side > 0 THEN 1 END), count(CASE WHEN _side < 0 THEN 1 END) FROM differing',
  );
  const [extra = 0, missing = 0] = counts.rows[0]?.map(Number) ?? [];
  if (extra + missing === 0) return undefined;
  const sample = async (side: number) =>
    asRecords(
      await ask(
        `SELECT ${names(columns)} FROM differing WHERE _side = ${side} ORDER BY ${names(columns)} LIMIT ${SAMPLES}`,
      ),
    );
  const parts = [
    extra && `holds ${counted(extra, 'row')} that it should not`,
    missing && `lacks ${counted(missing, 'row')}`,
  ];
  return {
    table,
    message: `it ${parts.filter(Boolean).join(', and ')}`,
    samples: { stored: await sample(1), recomputed: await sample(-1) },
  };
}
