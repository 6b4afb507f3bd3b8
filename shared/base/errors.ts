/**
 * Errors that are written for a person to read. Each class says whose problem it is, which decides
 * the exit code, the HTTP status and whether a host should retry. Any other error is a bug.
 */
export abstract class MillraceError extends Error {}

/** The caller asked for something that makes no sense: a wrong flag, name, setting or query. */
export class UsageError extends MillraceError {}

/** The caller named something that does not exist. */
export class NotFoundError extends UsageError {}

/** The work cannot be done with this data or on this machine. Trying again changes nothing. */
export class WorkError extends MillraceError {}

/** Storage, or another service that the work needs, failed. Trying again may succeed. */
export class StorageError extends MillraceError {}

/** A service is busy or out of reach. That says nothing about the work, so it uses up none of a step's retries. */
export class OutageError extends StorageError {}

/** Work ran past its time limit, and was stopped. That says nothing about the data. */
export class TimeLimitError extends MillraceError {}

/** A position in a project. The file is relative to the project's folder. */
export interface Place {
  file: string;
  line: number;
}

export interface Problem extends Place {
  message: string;
}

export function describeProblem({ file, line, message }: Problem): string {
  return `${file}:${line}: ${message}`;
}

/** The project's definitions are wrong. Carries every problem found, not just the first. */
export class DefinitionError extends MillraceError {
  readonly problems: Problem[];

  constructor(problems: Problem[]) {
    super(problems.map(describeProblem).join('\n'));
    this.problems = problems;
  }
}

/** Bad data and bad definitions stay bad. Any other error, a storage fault above all, is for the host to retry. */
export function isPermanent(error: unknown): error is Error {
  return error instanceof WorkError || error instanceof DefinitionError || error instanceof UsageError;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
