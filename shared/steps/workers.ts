import type { TableOutcome } from '../lake/outcome.ts';
import type { Workspace } from '../workspace.ts';

/** A step's work on one source or table. */
export interface Task {
  name: string;
  /** The tasks that must end first. Each is earlier in the list; any other name is ignored. */
  after: string[];
  /** About how much it reads. */
  bytes?: number | undefined;
  work(worker: Workspace): AsyncIterable<TableOutcome>;
}

/**
 * Does one task at a time on each worker, and gives the outcomes in the tasks' order. Once a task throws, no
 * other begins. Those under way are waited for, since what they commit must still be reported.
 */
export async function* runOnWorkers(workers: Workspace[], tasks: Task[]): AsyncGenerator<TableOutcome> {
  const outcomes = new Map(tasks.map((task): [Task, TableOutcome[]] => [task, []]));
  const unfinished = new Set(tasks.map(({ name }) => name));
  const [waiting, free] = [new Set(workers.length > 1 ? longestFirst(tasks) : tasks), [...workers]];
  const running = new Set<Promise<void>>();
  const errors: unknown[] = [];

  const execute = async (task: Task, worker: Workspace): Promise<void> => {
    try {
      for await (const outcome of task.work(worker)) outcomes.get(task)?.push(outcome);
    } catch (error) {
      errors.push(error);
    }
    unfinished.delete(task.name);
    free.unshift(worker);
  };
  for (;;) {
    for (const task of errors.length > 0 ? [] : waiting) {
      const worker = task.after.some((name) => unfinished.has(name)) ? undefined : free.shift();
      if (!worker) continue;
      waiting.delete(task);
      const work: Promise<void> = execute(task, worker).then(() => void running.delete(work));
      running.add(work);
    }
    if (running.size === 0) break;
    await Promise.race(running);
  }

  yield* [...outcomes.values()].flat();
  if (errors.length > 0) throw errors[0];
}

/** The tasks that lead to the most work come first, so that the small ones can be done beside it. */
function longestFirst(tasks: Task[]): Task[] {
  const ahead = new Map<Task, number>();
  for (const task of tasks.toReversed()) {
    const later = [...ahead].flatMap(([{ after }, bytes]) => (after.includes(task.name) ? bytes : []));
    ahead.set(task, (task.bytes ?? 0) + Math.max(0, ...later));
  }
  return tasks.toSorted((a, b) => (ahead.get(b) ?? 0) - (ahead.get(a) ?? 0));
}
