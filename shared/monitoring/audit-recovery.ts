/**
 * A process that is killed between a table's commit and its audit row leaves no row. So the audit remembers,
 * in properties that commit with its rows, the last version of each table that it has seen. Any commit after
 * that gets its row from the table's own log.
 */
import { z } from 'zod';
import { stepOf } from '../catalog/table-name.ts';
import type { HistoryEntry, Snapshot } from '../delta/table.ts';
import type { Lake } from '../lake/lake.ts';
import type { Outcome } from '../lake/outcome.ts';
import type { Run } from '../lake/run.ts';
import { pinOf } from '../lake/table-state.ts';

export interface AuditEntry {
  run: Pick<Run, 'id' | 'pipeline'> & { asOf?: string };
  outcome: Outcome;
}

const PROPERTY = 'millrace.audited';

/** A slow run may still come to audit a commit that was taken for lost. So many are remembered, to count none twice. */
const MOST_RECOVERED = 50;

const progressSchema = z.object({
  versions: z.record(z.string(), z.number()).default(() => ({})),
  recovered: z.array(z.string()).default(() => []),
});

/** What `commitTable` and its callers record. Format 1 has no `rowsOut`, and its commits are left alone. */
const commitSchema = z.object({
  runId: z.string(),
  pipeline: z.string(),
  asOf: z.string().optional(),
  rowsOut: z.number(),
  inputs: z.record(z.string(), z.number().nullable()).optional(),
  rowsIn: z.number().optional(),
  quarantined: z.number().optional(),
  rounded: z.number().optional(),
  schemaMismatches: z.number().optional(),
});

/** A step's own entries, after those of any commit to these or the further `tables` that has no row yet. */
export async function withUnauditedCommits(
  lake: Lake,
  audit: Snapshot | undefined,
  { run, own, tables }: { run: Run; own: Outcome[]; tables: string[] },
): Promise<{ entries: AuditEntry[]; properties: Record<string, string> }> {
  const recorded = audit?.properties[PROPERTY];
  const { versions, recovered } = progressSchema.parse(JSON.parse(recorded ?? '{}'));
  const keyOf = (runId: string, table: string, version?: number): string => `${runId} ${table} ${version}`;
  const commits = own.filter(
    ({ table, startedAt, version }) => table.includes('.') && startedAt && version !== undefined,
  );

  const lost: AuditEntry[] = [];
  for (const table of new Set([...commits.map(({ table }) => table), ...tables])) {
    const written = commits.filter((outcome) => outcome.table === table).map(({ version = -1 }) => version);
    const newest = written.length > 0 ? Math.max(...written) : await lastWrite(lake, run, table);
    const seen = versions[table] ?? -1;
    if (newest === undefined || (newest <= seen && written.length === 0)) continue;
    // A table that was deleted counts from 0 again.
    const isAnew = newest < seen && (await lake.table(table).latest())?.version === newest;
    versions[table] = isAnew ? newest : Math.max(newest, seen);
    if (newest - seen <= written.length) continue;
    for await (const commit of lake.table(table).historyBetween(seen, newest)) {
      if (commit.operation !== 'WRITE' || written.includes(commit.version)) continue;
      const entry = entryOf(table, commit);
      if (!entry) break;
      lost.unshift(entry);
    }
  }

  const entries = own.flatMap((outcome): AuditEntry[] => {
    if (!outcome.startedAt || !recovered.includes(keyOf(run.id, outcome.table, outcome.version)))
      return [{ run, outcome }];
    // Its counts are there. The log does not hold what its checks found.
    const { step, table, version, checks, warnings } = outcome;
    return checks?.length || warnings?.length
      ? [{ run, outcome: { step, table, version, checks, warnings, status: 'unchanged' } }]
      : [];
  });
  const keys = lost.map(({ run, outcome }) => keyOf(run.id, outcome.table, outcome.version));
  const isFound = ({ outcome }: AuditEntry): boolean =>
    keys.includes(keyOf(run.id, outcome.table, outcome.version));
  const progress = { versions, recovered: [...recovered, ...keys].slice(-MOST_RECOVERED) };
  return {
    entries: [...lost, ...entries.filter((entry) => !isFound(entry))],
    properties: { [PROPERTY]: JSON.stringify(progress) },
  };
}

/** The version at which a table's rows last changed, if format 2 wrote it. */
async function lastWrite(lake: Lake, run: Run, table: string): Promise<number | undefined> {
  const pin = run.pins[table] === undefined ? pinOf(await lake.table(table).latest()) : run.pins[table];
  return pin?.commit ? pin.dataVersion : undefined;
}

function entryOf(table: string, { version, committedAt, info }: HistoryEntry): AuditEntry | undefined {
  const { success, data } = commitSchema.safeParse(info);
  if (!success) return undefined;
  const { runId: id, pipeline, asOf, ...counts } = data;
  const outcome: Outcome = {
    ...counts,
    step: stepOf(table),
    table,
    status: 'written',
    version,
    startedAt: committedAt,
  };
  return { run: { id, pipeline, asOf }, outcome };
}
