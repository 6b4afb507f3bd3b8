import { CommanderError } from 'commander';
import { DefinitionError, MillraceError, UsageError } from '../shared/base/errors.ts';
import { clearProgress, printError } from './output/terminal.ts';
import { createProgram } from './program.ts';

/** Runs one command line, and gives its exit code. Only a bug is thrown. */
export async function execute(args: string[]): Promise<number> {
  let exitCode = 0;
  try {
    await createProgram((code) => {
      exitCode = code;
    }).parseAsync(args, { from: 'user' });
    return exitCode;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
    const isSystemFault = error instanceof Error && 'syscall' in error;
    if (!(error instanceof MillraceError || isSystemFault)) throw error;
    printError(error instanceof DefinitionError ? error.message : `error: ${error.message}`);
    return error instanceof UsageError || error instanceof DefinitionError ? 2 : 1;
  } finally {
    clearProgress();
  }
}
