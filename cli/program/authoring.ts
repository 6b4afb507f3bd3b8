import { Option } from 'commander';
import { type AddCommand, engine } from './options.ts';

/** Commands that write or check definitions, and need no lake. */
export function addAuthoringCommands(command: AddCommand): void {
  command(
    'init [dir]',
    'start a project that is ready to run and deploy',
    () => import('../commands/init.ts'),
  )
    .option('--template <name>', 'the shipped pipeline to start from (default: shipments)')
    .addOption(
      new Option(
        '--from <paths...>',
        'draft a pipeline and its sources from these files, or a folder, instead',
      ).conflicts('template'),
    )
    .option('--encoding <name>', 'with --from: the encoding of text files (default: detected)')
    .option('--sheet <name>', 'with --from: the sheet to read in a workbook');

  command(
    'validate',
    'check every definition and bind every query, without data',
    () => import('../commands/validate.ts'),
  ).addOption(engine('check the queries for this engine'));

  command('test [pipeline]', 'run the tests in tests/*.yaml', () => import('../commands/test.ts'));

  command(
    'lineage <column>',
    'show the columns that LAYER.TABLE.COLUMN is computed from, back to bronze',
    () => import('../commands/lineage.ts'),
  )
    .option('--downstream', 'show the columns that are computed from it instead')
    .option('--json', 'print an array of layer.table.column');
}
