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
