import { DefinitionError, type Place, type Problem } from '../base/errors.ts';
import { suggest } from '../base/suggest.ts';

export function reject(place: Place, message: string): never {
  throw new DefinitionError([{ file: place.file, line: place.line, message }]);
}

export function rejectUnknown(place: Place, what: string, wrong: string, known: readonly string[]): never {
  reject(place, `unknown ${what} "${wrong}". ${suggest(wrong, known)}`);
}

/** Gathers what is wrong with a project, so that one pass reports all of it. */
export class Problems {
  private readonly found = new Set<Problem>();

  /** Runs a piece of loading. If it finds problems they are kept, and it gives nothing. */
  async attempt<T>(work: () => T | Promise<T>): Promise<T | undefined> {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof DefinitionError)) throw error;
      for (const problem of error.problems) this.found.add(problem);
      return undefined;
    }
  }

  add(place: Place, message: string): void {
    this.found.add({ file: place.file, line: place.line, message });
  }

  throwIfAny(): void {
    if (this.found.size > 0) throw new DefinitionError([...this.found]);
  }
}
