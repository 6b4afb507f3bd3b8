export const RUNS = 'control/runs/';

/** Where one of a run's records lies. */
export function runPath(id: string, file: string): string {
  return `${RUNS}${id}/${file}`;
}
