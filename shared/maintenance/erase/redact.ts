import { posix } from 'node:path';
import type { Column } from '../../base/columns.ts';
import { concurrencyLimit } from '../../base/concurrency.ts';
import { literalRows, name, text } from '../../base/quote.ts';
import { AUDIT_TABLE } from '../../catalog/table-name.ts';
import type { Lake } from '../../lake/lake.ts';
import { discard, relationOf } from '../../lake/table-state.ts';
import { decodeJson, encodeJson } from '../../storage/store.ts';
import type { Workspace } from '../../workspace.ts';
import { ERASURES, escaped, type Subject } from './subject.ts';

const REDACTED = '[erased]';

/** The keys under which Millrace's records hold sentences, which may quote a row. All others are names and ids. */
const proseKeys = new Set([
  'message',
  'warnings',
  'found',
  'error',
  'fault',
  'reason',
  'title',
  'problem',
  'outage',
]);

/** A shorter identifier, such as the key 3, is more likely to be a count in some sentence. */
const SHORTEST_IDENTIFIER = 4;

interface Redactor {
  sentence(text: string): string;
  /** Redacts the sentences in plain data. */
  record<T>(value: T, key?: string): T;
}

const redactors = new WeakMap<Subject, Redactor>();

export function redactor(subject: Subject): Redactor {
  const known = redactors.get(subject);
  if (known) return known;
  const values = subject.identifiers
    .filter(({ column, value }) => column === subject.column || value.length >= SHORTEST_IDENTIFIER)
    .map(({ value }) => value);
  // A sentence may quote a value as JSON does.
  const spellings = [subject.value, ...values].flatMap((value) => [
    value,
    JSON.stringify(value).slice(1, -1),
  ]);
  const words = [...new Set(spellings)].sort((a, b) => b.length - a.length).map(escaped);
  const pattern = new RegExp(`(?<![\\p{L}\\p{N}])(${words.join('|')})(?![\\p{L}\\p{N}])`, 'giu');
  // Split, so that a value such as "erased" is not found again in what took its place.
  const sentence = (text: string): string =>
    text
      .split(REDACTED)
      .map((part) => part.replace(pattern, REDACTED))
      .join(REDACTED);
  const walk = (value: unknown, key = ''): unknown => {
    if (typeof value === 'string') return proseKeys.has(key) ? sentence(value) : value;
    if (Array.isArray(value)) return value.map((item) => walk(item, key));
    if (!value || typeof value !== 'object') return value;
    return Object.fromEntries(Object.entries(value).map(([inner, item]) => [inner, walk(item, inner)]));
  };
  const made = { sentence, record: <T>(value: T, key?: string): T => walk(value, key) as T };
  redactors.set(subject, made);
  return made;
}

/** Takes the subject out of the records of runs, failures and alerts. */
export async function redactRecords(lake: Lake, subject: Subject): Promise<void> {
  const redact = async (path: string): Promise<void> => {
    for (;;) {
      const stored = await lake.store.get(path);
      const before = stored && parsed(stored.bytes);
      const after = redactor(subject).record(before);
      if (!stored || JSON.stringify(after) === JSON.stringify(before)) return;
      if (await lake.store.replace(path, encodeJson(after), stored.etag)) return;
    }
  };
  const inTurn = concurrencyLimit(16);
  const paths = (await lake.store.list('control/')).map(({ path }) => path);
  await Promise.all(
    paths.filter((path) => !path.startsWith(ERASURES)).map((path) => inTurn(() => redact(path))),
  );
}

function parsed(bytes: Uint8Array): unknown {
  try {
    return decodeJson(bytes);
  } catch {
    return undefined;
  }
}

const proseColumns = ['check_results', 'warnings', 'error'];
const replacementColumns: Column[] = [
  { name: 'written', type: 'string' },
  { name: 'redacted', type: 'string' },
];

/** Takes the subject out of what the audit says of these pipelines, and of any that once had one of these tables. */
export async function redactAudit(
  workspace: Workspace,
  pipelines: string[],
  tables: string[],
  subject: Subject,
): Promise<void> {
  const { lake } = workspace;
  const { sentence, record } = redactor(subject);
  const redacted = (cell: string): string => {
    const value = /^\[/.test(cell) ? parsed(Buffer.from(cell)) : undefined;
    return value === undefined ? sentence(cell) : JSON.stringify(record(value, 'warnings'));
  };
  const isTheirs = `pipeline IN (SELECT pipeline FROM whole WHERE pipeline IN (${pipelines.map(text)}) OR table_name IN (${tables.map(text)}))`;
  for (;;) {
    const base = await lake.table(AUDIT_TABLE).latest();
    if (!base) return;
    const { engine } = await workspace.embedded();
    const whole = relationOf(AUDIT_TABLE, base);
    const { rows } = await engine.rows({
      sql: proseColumns
        .map(
          (column) => `SELECT ${column}, _data_file FROM audit WHERE ${isTheirs} AND ${column} IS NOT NULL`,
        )
        .join(' UNION '),
      tables: { whole, audit: { ...whole, withFileName: true } },
    });
    const hits = rows.filter(([cell]) => cell && redacted(cell) !== cell);
    if (hits.length === 0) return;

    const replacements = [...new Set(hits.map(([cell]) => cell ?? ''))].map((cell) => [cell, redacted(cell)]);
    const hitFiles = new Set(hits.map(([, file]) => file));
    const remove = base.files.filter(({ path }) => hitFiles.has(posix.basename(path)));
    const columns = base.columns.map(({ name: column }) =>
      proseColumns.includes(column)
        ? `coalesce(CASE WHEN ${isTheirs} THEN (SELECT redacted FROM replacements WHERE written = audit.${column}) END, ${column}) AS ${column}`
        : name(column),
    );
    const { files: add } = await engine.write(
      {
        sql: `WITH replacements AS (${literalRows(replacementColumns, replacements)}) SELECT ${columns} FROM audit`,
        tables: { whole, audit: relationOf(AUDIT_TABLE, { ...base, files: remove }) },
      },
      { root: base.root },
    );
    const change = { columns: base.columns, add, remove, operation: 'ERASE' };
    if ((await lake.table(AUDIT_TABLE).commit(base, change)).kind === 'committed') return;
    await discard(lake, AUDIT_TABLE, add);
  }
}
