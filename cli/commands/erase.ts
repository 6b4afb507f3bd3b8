import { UsageError, WorkError } from '../../shared/base/errors.ts';
import { counted, listed } from '../../shared/base/wording.ts';
import { findFeed } from '../../shared/catalog/project.ts';
import { type Erasure, erase as eraseRows } from '../../shared/maintenance/erase/erase.ts';
import { type LocationFlags, withWritableWorkspace } from '../open.ts';
import { print, printError, warn } from '../output/terminal.ts';

export default function erase(
  source: string,
  options: LocationFlags & { where: string[]; dryRun?: boolean },
): Promise<number> {
  const [condition = '', ...others] = options.where;
  const [, column, value] = /^([^=]+)=(.*)$/s.exec(condition) ?? [];
  if (!column || value === undefined || others.length > 0 || /[<>!]$/.test(column))
    throw new UsageError('Give one --where COLUMN=VALUE, as in --where customer_id=C17.');
  return withWritableWorkspace(options, async (workspace) => {
    const feed = findFeed(workspace.project, source);
    const erasure = await eraseRows(
      workspace,
      feed,
      { column: column.trim(), value: value.trim() },
      options,
    ).catch((error) => {
      if (!(error instanceof WorkError) || options.dryRun) throw error;
      throw new WorkError(`${error.message}\nThe erasure is not finished. Fix that, and repeat the command.`);
    });
    print(summaryOf(erasure, feed.name, options.dryRun).join('\n'));
    for (const line of erasure.warnings) warn(line);
    for (const line of erasure.remaining) printError(`not erased: ${line}`);
    return erasure.remaining.length > 0 && !options.dryRun ? 1 : 0;
  });
}

function summaryOf({ kind, rows, rawFiles, purged }: Erasure, source: string, dryRun = false): string[] {
  const verbs = dryRun ? ['Would erase', 'Would delete', 'Would finish'] : ['Erased', 'Deleted', 'Finished'];
  const [erased, deleted, finished] = verbs;
  return [
    ...(kind === 'nothing'
      ? [`No row of ${source} has that value, so none ${dryRun ? 'would be' : 'was'} erased.`]
      : []),
    ...(kind === 'resumed' ? [`${finished} an erasure that was cut short.`] : []),
    ...rows.map(({ table, rows: count }) => `${erased} ${counted(count, 'row')} from ${table}.`),
    ...(rawFiles.length > 0
      ? [
          `${deleted} ${counted(rawFiles.length, 'raw file')}, whose other rows stay in bronze: ${listed(rawFiles)}.`,
        ]
      : []),
    ...(purged.length > 0 ? [`${deleted} the earlier versions and releases of ${listed(purged, 50)}.`] : []),
  ];
}
