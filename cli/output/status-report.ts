import { counted, grouped, listed } from '../../shared/base/wording.ts';
import { type RowCounts, rowCounts } from '../../shared/reconciliation/row-outcomes.ts';
import type { FileAccount, SourceAccount } from '../../shared/reconciliation/source-account.ts';
import type { PipelineStatus } from '../../shared/reconciliation/status.ts';
import { textTable } from './table.ts';

/** A pipeline's status for a person. No list is longer than `most`. */
export function pipelineLines(status: PipelineStatus, most: number): string[] {
  const { pipeline, release, failing, waiting, due, landed, refused, sources } = status;
  const notes = [
    ...failing.map(
      ({ subject, message, hasChanged }) =>
        `${hasChanged ? 'failed, and will be tried again' : 'failing'}: ${subject}: ${message}`,
    ),
    ...truncatedList(refused, most, 'refused file', ({ path, reason }) => `refused: ${path}: ${reason}`),
    ...truncatedList(
      sources.flatMap(({ silver, files }) =>
        files.flatMap((file) => (file.discrepancy ? { ...file, silver } : [])),
      ),
      most,
      'file',
      ({ silver, file, discrepancy }) =>
        `does not add up: ${file} in ${silver}: ${discrepancy}. Run "millrace verify".`,
    ),
    ...waiting,
    ...(landed.length > 0 ? [`landed, not loaded yet: ${listed(landed, most)}`] : []),
    ...(due.length > 0 ? [`due at the next run: ${listed(due, most)}`] : []),
  ];
  const released = release
    ? `release ${release.number}, published ${minuteOf(release.createdAt)}`
    : 'no release yet';
  return [
    `${pipeline}: ${released}${notes.length === 0 ? ', up to date' : ''}`,
    ...indented(notes),
    ...sources.flatMap((source) => ['', ...indented(sourceLines(source, most))]),
  ];
}

export function truncatedList<T>(
  items: T[],
  most: number,
  noun: string,
  line: (item: T) => string,
): string[] {
  const rest = items.length - most;
  return [...items.slice(0, most).map(line), ...(rest > 0 ? [leftOut(rest, noun)] : [])];
}

function sourceLines(
  { source, silver, quarantine, rows, reasons, files }: SourceAccount,
  most: number,
): string[] {
  const title = `${source} → ${silver}`;
  if (files.length === 0) return [`${title}: no files yet`];
  const counts = [...rowCounts, 'erased' as const].filter(
    (count) => !['pending', 'erased'].includes(count) || rows[count],
  );
  const cells = (of: RowCounts): string[] => counts.map((count) => grouped(of[count] ?? 0));
  const shown = worthShowing(files, most);
  const table = textTable(
    [
      { title: '#', isNumber: true },
      { title: 'file' },
      ...counts.map((title) => ({ title, isNumber: true })),
      { title: 'read as' },
    ],
    [
      ...shown.map((file) => [String(file.delivery), file.file, ...cells(file.rows), readingOf(file)]),
      ...(files.length > 1 ? [['', `all ${grouped(files.length)}`, ...cells(rows), '']] : []),
    ],
  );
  return [
    title,
    ...table.split('\n'),
    ...(shown.length < files.length ? [leftOut(files.length - shown.length, 'file')] : []),
    ...shown.flatMap((file) => notesOn(file).map((note) => `#${file.delivery} ${file.file}: ${note}`)),
    ...(reasons.length > 0 && files.length > 1 ? [`In all of ${quarantine}: ${reasonsOf(reasons)}`] : []),
  ];
}

/** The latest files, with up to half the room given to earlier ones that still have rows in quarantine. */
function worthShowing(files: FileAccount[], most: number): FileAccount[] {
  if (files.length <= most) return files;
  const troubled = files.filter(({ rows }) => rows.quarantined > 0).slice(-most / 2);
  const chosen = new Set([...new Set([...troubled, ...files.toReversed()])].slice(0, most));
  return files.filter((file) => chosen.has(file));
}

function readingOf({ status, readAs = '', skipped }: FileAccount): string {
  if (status === 'refused' || status === 'duplicate' || status === 'deferred') return `(${status})`;
  return skipped > 0 ? `${readAs}; skipped ${counted(skipped, 'row')} above the header` : readAs;
}

function notesOn({ status, reason, reasons, warnings }: FileAccount): string[] {
  if (status !== 'loaded') return [`${status}. ${reason ?? ''}`.trim()];
  return [...(reasons.length > 0 ? [`quarantined ${reasonsOf(reasons)}`] : []), ...warnings];
}

function reasonsOf(reasons: SourceAccount['reasons']): string {
  return reasons.map(({ reason, rows }) => `${grouped(rows)} × ${reason}`).join(' · ');
}

function leftOut(count: number, noun: string): string {
  return `… and ${counted(count, `more ${noun}`)}; --all lists them.`;
}

function minuteOf(time: string): string {
  return `${time.slice(0, 10)} ${time.slice(11, 16)} UTC`;
}

function indented(lines: string[]): string[] {
  return lines.map((line) => `  ${line.replaceAll('\n', '\n    ')}`);
}
