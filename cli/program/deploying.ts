import { type AddCommand, choice, wholeNumber } from './options.ts';

/** Commands that take a project to Azure, and its tables to outside readers. */
export function addDeliveringCommands(command: AddCommand): void {
  command(
    'share <action> [recipient]',
    'issue, list or revoke Delta Sharing profiles',
    () => import('../commands/share.ts'),
  )
    .option('--endpoint <url>', "issue: the app's address (default: that of millrace dev)")
    .option('--days <n>', 'issue: how long the token lasts', wholeNumber(3650), 90)
    .option('--id <id>', "revoke: one token, not all of the recipient's");

  command(
    'export',
    'write T-SQL views for a warehouse, and Power BI models',
    () => import('../commands/export.ts'),
  )
    .addOption(choice('--target <name>', 'the warehouse', ['fabric', 'synapse']).default('fabric'))
    .option('--lakehouse <name>', 'fabric: the lakehouse that has shortcuts to the lake', 'millrace')
    .option('--out <dir>', "where to write (default: export in the project's folder)");

  command('bundle', 'write the function app for Azure into .bundle', () => import('../commands/bundle.ts'));

  command(
    'doctor',
    "check a deployment: the lake's roles, the timer, signals and events",
    () => import('../commands/doctor.ts'),
  ).option(
    '--wait <seconds>',
    'how long a canary file may take to reach its function',
    wholeNumber(3600),
    60,
  );
}
