import { type AddCommand, choice, wholeNumber } from './options.ts';

/** Commands that only read a lake. */
export function addInspectingCommands(command: AddCommand): void {
  command('query <sql>', 'read tables', () => import('../commands/query.ts'))
    .addOption(
      choice('--format <format>', 'how to print the rows', ['table', 'csv', 'json']).default('table'),
    )
    .option('--as-user <name>', 'read views as this signed-in user would (default: every row)')
    .option(
      '--pipeline <name>',
      'use the macros and vars of this pipeline (default: the one whose tables are read)',
    )
    .option('--release <n>', 'read the tables as this release pins them', wholeNumber(2 ** 31));

  command(
    'status [pipeline]',
    'show releases, failures, and where the rows of each file went',
    () => import('../commands/status.ts'),
  )
    .option('--all', 'list every file, not only the latest')
    .option('--json', 'print all of it as JSON');

  command(
    'trace <source> <key...>',
    'show every file and line that carried a key, and what became of each',
    () => import('../commands/trace.ts'),
  ).option('--json', 'print the rows as JSON');

  command(
    'verify [pipeline]',
    'recompute every table from bronze, compare, and check every file; writes nothing',
    () => import('../commands/verify.ts'),
  ).option('--json', 'print the findings as JSON');

  command(
    'history <table>',
    "show a table's versions, and where each came from",
    () => import('../commands/history.ts'),
  )
    .option('--limit <n>', 'how many of the latest versions', wholeNumber(1_000_000), 20)
    .option('--json', 'print the versions as JSON');
}
