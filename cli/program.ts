import { Command } from 'commander';
import { packageVersion } from './package-root.ts';
import { addAuthoringCommands } from './program/authoring.ts';
import { addChangingCommands } from './program/changing.ts';
import { addDeliveringCommands } from './program/deploying.ts';
import { addInspectingCommands } from './program/inspecting.ts';
import { addOperatingCommands } from './program/operating.ts';
import type { AddCommand } from './program/options.ts';
import { addRunningCommands } from './program/running.ts';

const onBranches = ['drop', 'run', 'query', 'status', 'trace', 'dev'];

/** Every command with its flags. `onExit` receives the exit code of the one that ran. */
export function createProgram(onExit: (code: number) => void): Command {
  const program = new Command('millrace')
    .description('Turns dropped files into checked Delta tables, features and views.')
    .version(packageVersion())
    .exitOverride();
  const command: AddCommand = (usage, description, load) =>
    program
      .command(usage)
      .description(description)
      .option('--project <dir>', "the project's folder", '.')
      .option('--lake <dir|url>', "the lake (default: MILLRACE_LAKE, else .lake in the project's folder)")
      .action(async (...args: unknown[]) =>
        onExit((await (await load()).default(...(args as never[]))) ?? 0),
      );

  addAuthoringCommands(command);
  addRunningCommands(command);
  addChangingCommands(command);
  addInspectingCommands(command);
  addOperatingCommands(command);
  addDeliveringCommands(command);
  for (const each of program.commands.filter((command) => onBranches.includes(command.name())))
    each.option('--branch <name>', 'work on this branch of the lake, which is made at first use');
  return program;
}
