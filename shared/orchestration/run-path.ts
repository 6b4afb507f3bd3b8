export const RUNS = 'control/runs/';

/** The path of one of a run's records. */
export function runPath(id: string, file: string): string {
  return `${RUNS}${id}/${file}`;
}
