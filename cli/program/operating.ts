import { type AddCommand, wholeNumber } from './options.ts';

/** Commands that correct and look after a lake. */
export function addOperatingCommands(command: AddCommand): void {
  command(
    'retract <source> <file>',
    "take a wrong file's rows out of everything downstream",
    () => import('../commands/retract.ts'),
  ).option(
    '--delivery <n>',
    'which delivery of that name, as status numbers them (default: the latest)',
    wholeNumber(Number.MAX_SAFE_INTEGER),
  );

  command(
    'erase <source>',
    'remove rows for good, from raw files, every table, old versions and the audit',
    () => import('../commands/erase.ts'),
  )
    .requiredOption(
      '--where <column=value>',
      'the rows to erase',
      (condition: string, earlier: string[] = []) => [...earlier, condition],
    )
    .option('--dry-run', 'say what would be erased');

  command(
    'copy',
    'make a consistent copy of the lake, or bring an earlier one up to date',
    () => import('../commands/copy.ts'),
  ).requiredOption('--to <dir|url>', 'a folder or a storage account');

  command('rollback <pipeline>', 'return to the previous release', () => import('../commands/rollback.ts'));

  command(
    'maintain',
    'merge small files, and delete what is no longer kept',
    () => import('../commands/maintain.ts'),
  )
    .option(
      '--delete-orphans [table...]',
      'also delete these tables that no definition owns (default: all of them but bronze)',
    )
    .option('--dry-run', 'say what would be done');
}
