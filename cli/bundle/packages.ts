import { writeFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { UsageError } from '../../shared/base/errors.ts';
import { printError } from '../output/terminal.ts';
import { installedPackage, type Manifest, readManifest } from '../project/manifest.ts';
import { npm } from '../project/npm.ts';
import { isUnusedPackage } from './unused.ts';

export interface InstalledPackage {
  name: string;
  /** Where it is installed. */
  from: string;
  /** Its folder in the bundle. */
  to: string;
}

const azure = { os: 'linux', cpu: 'x64', libc: 'glibc' };
const BUILT_FOR_AZURE = /linux-x64(-gnu|-glibc)?$/;

/**
 * The installed production dependencies, each at a place where those that need it will find it.
 * A native binary for Azure that this machine lacks is fetched into `scratch`.
 */
export function productionPackages(project: string, scratch: string): InstalledPackage[] {
  const placed = new Map<string, InstalledPackage>();
  // Breadth first: a package's own needs are settled before anything is nested below it.
  const queue: InstalledPackage[] = [{ name: 'The project', from: project, to: '.' }];
  for (const parent of queue) {
    for (const { name, from } of needsOf(parent, scratch)) {
      const visible = visibleFrom(parent.to, name, placed);
      if (visible?.from === from) continue;
      const to = posix.join(visible ? parent.to : '.', 'node_modules', name);
      placed.set(to, { name, from, to });
      queue.push({ name, from, to });
    }
  }
  return [...placed.values()];
}

function visibleFrom(
  folder: string,
  name: string,
  placed: Map<string, InstalledPackage>,
): InstalledPackage | undefined {
  const found = placed.get(posix.join(folder, 'node_modules', name));
  return found || folder === '.' ? found : visibleFrom(posix.dirname(folder), name, placed);
}

function needsOf(parent: InstalledPackage, scratch: string): Omit<InstalledPackage, 'to'>[] {
  const { dependencies = {}, optionalDependencies = {}, peerDependencies } = readManifest(parent.from) ?? {};
  const wanted = Object.entries({ ...peerDependencies, ...dependencies, ...optionalDependencies });
  return wanted.flatMap(([name, version]) => {
    if (isUnusedPackage(name, parent.name)) return [];
    const isOptional = name in optionalDependencies;
    const from =
      installedPackage(name, parent.from) ??
      (isOptional && BUILT_FOR_AZURE.test(name) ? fetchPackage(name, version, scratch) : undefined);
    if (from && runsOnAzure(readManifest(from))) return [{ name, from }];
    if (isOptional || !(name in dependencies)) return [];
    const lack = from ? 'does not run on Linux x64' : 'is not installed. Run npm install';
    throw new UsageError(`${parent.name} needs ${name}, which ${lack}.`);
  });
}

function runsOnAzure(manifest: Manifest | undefined): boolean {
  return (['os', 'cpu', 'libc'] as const).every((key) => {
    const named = manifest?.[key] ?? [];
    const isAllowed = named.includes(azure[key]) || named.every((value) => /^(!|any$)/.test(value));
    return isAllowed && !named.includes(`!${azure[key]}`);
  });
}

function fetchPackage(name: string, version: string, scratch: string): string | undefined {
  printError(`Fetching ${name}, which Azure needs.`);
  const dependencies = { ...readManifest(scratch)?.dependencies, [name]: version };
  writeFileSync(join(scratch, 'package.json'), JSON.stringify({ dependencies }));
  // Without --force, npm refuses a package for another platform.
  npm('install --force --ignore-scripts --prefer-offline --no-audit --no-fund', scratch);
  return installedPackage(name, scratch);
}
