import { fingerprint } from '../../base/fingerprint.ts';
import { projectStamp } from '../../catalog/current-project.ts';
import { AUDIT_TABLE } from '../../catalog/table-name.ts';
import { currentRelease } from '../../lake/releases.ts';
import { parseSignalPath, SIGNALS } from '../../orchestration/signal.ts';
import type { Workspace } from '../../workspace.ts';
import type { ChangeMarker } from './replies.ts';

/** Tells whether anything is worth fetching again. It is polled, and each poll is billed: keep the engine out of it. */
export async function changeMarker({ project, lake }: Workspace): Promise<ChangeMarker> {
  // Signals first: a run that ends meanwhile is then seen as still active, and not as idle with an old stamp.
  const signals = (await lake.store.list(SIGNALS)).flatMap(({ path }) => parseSignalPath(path) ?? []);
  const [audit, releases] = await Promise.all([
    lake.table(AUDIT_TABLE).latest(),
    Promise.all(project.pipelines.map(({ name }) => currentRelease(lake, name))),
  ]);
  const pipelines = new Map(signals.map(({ id, pipeline }) => [id, pipeline]));
  return {
    stamp: fingerprint([audit?.version, releases.map((each) => each?.number), projectStamp(project.dir)]),
    active: [...pipelines].sort().map(([id, pipeline]) => ({ id, pipeline })),
  };
}
