import { type AddCommand, choice } from './options.ts';

/** Commands for trying an edit before it reaches production. */
export function addChangingCommands(command: AddCommand): void {
  command(
    'plan [pipeline]',
    'show how each table would differ under these definitions, with read access only',
    () => import('../commands/plan.ts'),
  )
    .addOption(
      choice('--format <format>', 'how to print the plan', ['table', 'json', 'markdown']).default('table'),
    )
    .option('--as-of <date>', "what as_of_date() gives (default: today in the pipeline's time zone)");

  command('branch <action> [name]', 'list or delete branches', () => import('../commands/branch.ts'));

  command(
    'protect <on|off>',
    'refuse writes from definitions that were neither released nor deployed',
    () => import('../commands/protect.ts'),
  );
}
