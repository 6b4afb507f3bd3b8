import { setImmediate } from 'node:timers/promises';
import type { InvocationContext } from '@azure/functions';
import { z } from 'zod';
import { readSettings } from '../../shared/base/settings.ts';
import { currentProject } from '../../shared/catalog/current-project.ts';
import type { Project } from '../../shared/catalog/project.ts';
import { describeOutcomes } from '../../shared/monitoring/log-lines.ts';
import { guardDeployment } from '../../shared/orchestration/deployment-guard.ts';
import type { HandlerResult } from '../../shared/orchestration/handlers.ts';
import { openStore } from '../../shared/storage/open-store.ts';
import { OverlayStore } from '../../shared/storage/overlay-store.ts';
import type { Store } from '../../shared/storage/store.ts';
import { Workspace } from '../../shared/workspace.ts';

const appSettings = z.object({
  MILLRACE_LAKE: z.string({ error: "it must be set, to the URL of the lake's storage account" }),
  MILLRACE_PROJECT: z.string().default(() => process.cwd()),
});

/** As often as the local host itself looks for edits. */
const RECENT_MS = 100;

const looks = new Map<string, Promise<Project>>();
let lastLook: { dir: string; at: number; project: Promise<Project> } | undefined;

/** Invocations that arrive together share one look at the definitions. It begins after they all came, so none misses an edit. */
function projectIn(dir: string): Promise<Project> {
  const look =
    looks.get(dir) ??
    setImmediate().then(() => {
      looks.delete(dir);
      lastLook = { dir, at: performance.now(), project: currentProject(dir) };
      return lastLook.project;
    });
  looks.set(dir, look);
  return look;
}

let kept: { location: string; store: Store } | undefined;

/** An instance keeps its store, and with that its access token and what its steps have read of the logs. */
async function storeAt(location: string): Promise<Store> {
  if (kept?.location === location) return kept.store;
  const store = await openStore(location, process.env);
  // A branch can be reset or deleted meanwhile.
  if (!(store instanceof OverlayStore)) kept = { location, store };
  return store;
}

/** Opens the app's project and lake for one invocation. */
export function withWorkspace<T>(work: (workspace: Workspace) => Promise<T>): Promise<T> {
  return open(projectIn, work);
}

/** The same, with definitions that may be a tenth of a second old. */
export function withRecentWorkspace<T>(work: (workspace: Workspace) => Promise<T>): Promise<T> {
  return open(
    (dir) =>
      lastLook?.dir === dir && performance.now() - lastLook.at < RECENT_MS
        ? lastLook.project
        : projectIn(dir),
    work,
  );
}

async function open<T>(
  load: (dir: string) => Promise<Project>,
  work: (workspace: Workspace) => Promise<T>,
): Promise<T> {
  const { MILLRACE_LAKE: lake, MILLRACE_PROJECT: dir } = readSettings(appSettings, process.env);
  return Workspace.use({ project: await load(dir), lake: await storeAt(lake), env: process.env }, work);
}

/** The same, for work that writes. */
export function withWritableWorkspace<T>(work: (workspace: Workspace) => Promise<T>): Promise<T> {
  return withWorkspace(async (workspace) => {
    await guardDeployment(workspace);
    return work(workspace);
  });
}

/** Does a step's work and logs what came of it. Whatever is thrown, the host retries. */
export async function handle(
  context: InvocationContext,
  work: (workspace: Workspace) => Promise<HandlerResult>,
): Promise<void> {
  const { outcomes, warning } = await withWritableWorkspace(work);
  const methods = { info: 'info', warning: 'warn', error: 'error' } as const;
  for (const { level, text } of describeOutcomes(outcomes)) context[methods[level]](text);
  if (warning) context.warn(warning);
}
