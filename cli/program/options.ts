import { type Command, InvalidArgumentError, Option } from 'commander';

/** A command gives its exit code, or nothing for 0. Its module is loaded only when it is called. */
export type Loaded = Promise<{ default: (...args: never[]) => Promise<number | undefined> | Promise<void> }>;

/** Declares a command that has `--project` and `--lake`. */
export type AddCommand = (usage: string, description: string, load: () => Loaded) => Command;

export const choice = (flags: string, description: string, choices: string[]): Option =>
  new Option(flags, description).choices(choices);

export const engine = (description: string): Option =>
  choice('--engine <name>', `${description} (default: as pipeline.yaml says, else duckdb)`, [
    'duckdb',
    'spark',
  ]);

export function wholeNumber(most: number): (written: string) => number {
  return (written) => {
    if (/^\d+$/.test(written) && Number(written) <= most) return Number(written);
    throw new InvalidArgumentError(`Expected a whole number up to ${most}.`);
  };
}
