import { type AddCommand, choice, engine, wholeNumber } from './options.ts';

/** Commands that load files and build tables. */
export function addRunningCommands(command: AddCommand): void {
  command(
    'drop <source> [file...]',
    'copy files into landing, in order; or, given only a folder, each file to the source that it is named for',
    () => import('../commands/drop.ts'),
  );

  command('run [pipeline]', 'bring tables up to date', () => import('../commands/run.ts'))
    .addOption(
      choice('--step <name>', 'run this step only', ['ingest', 'clean', 'features', 'aggregate', 'publish']),
    )
    .option('--full', 'rebuild from bronze, even what is up to date')
    .option('--reset <table>', 'empty a table that appends or merges, and build it afresh')
    .option(
      '--select <table>',
      'build only this table and what it needs; TABLE+ also what reads it. May be repeated',
      (table, earlier: string[] = []) => [...earlier, table],
    )
    .option('--dry-run', 'say what would be computed, and why')
    .option('--as-of <date>', "what as_of_date() gives (default: today in the pipeline's time zone)")
    .addOption(engine('what runs the steps after ingest'))
    .option('--json', 'print the outcomes as JSON');

  command('job <file>', 'run one job file by itself', () => import('../commands/job.ts'))
    .option(
      '--source-catalog-path <dir>',
      "the sources to use (default: FP_SOURCE_CATALOG_PATH, else the project's)",
    )
    .option('--as-of <date>', 'what as_of_date() gives (default: today in UTC)')
    .addOption(
      choice('--engine <name>', "what runs the job's query and checks", ['duckdb', 'spark']).default(
        'duckdb',
      ),
    );

  command(
    'dev',
    'run the functions and the console on this machine',
    () => import('../commands/dev.ts'),
  ).option('--port <n>', 'the port on loopback; 0 takes any free one', wholeNumber(65_535), 7071);
}
