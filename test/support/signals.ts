import { onSignal } from '../../shared/orchestration/handlers.ts';
import type { TestProject } from './project.ts';

export const signals = async (project: TestProject) =>
  (await project.store.list('control/signals/')).map(({ path }) => path);

/** Delivers every signal, this many times at once, until there is none. Gives the steps that it went through. */
export async function drain(project: TestProject, times = 1) {
  const steps = [];
  for (let [path] = await signals(project); path; [path] = await signals(project)) {
    steps.push(path.split('/')[2]);
    await Promise.all(
      Array.from({ length: times }, () => project.use((workspace) => onSignal(workspace, path))),
    );
  }
  return steps;
}
