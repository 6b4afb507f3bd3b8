import { copyFileSync, existsSync, mkdirSync, readdirSync, rmSync, statSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import { UsageError } from '../../shared/base/errors.ts';
import { definitionFolders } from '../../shared/catalog/definition-files.ts';
import { readManifest } from '../project/manifest.ts';
import { inScratchFolder } from '../project/npm.ts';
import { type InstalledPackage, productionPackages } from './packages.ts';
import { isUnusedFile } from './unused.ts';

export const BUNDLE = '.bundle';

/** Files that may hold secrets, and packages, which are placed one by one. */
const KEPT_OUT =
  /(^|\/)(local\.settings\.json|\.env(\.[^/]*)?|\.npmrc|\.git|\.azure|\.lake|\.bundle)$|^node_modules$/;

/** Replaces the project's bundle: a folder of plain files that is the whole function app. */
export function writeBundle(project: string): { files: number; bytes: number } {
  const own = appPaths(project).flatMap((path) => filesAt(project, path, () => false));
  return inScratchFolder((scratch) => {
    const copies = [
      ...own.map((file) => ({ from: join(project, file), to: file })),
      ...productionPackages(project, scratch).flatMap(packageFiles),
    ];
    rmSync(join(project, BUNDLE), { recursive: true, force: true });
    const total = { files: 0, bytes: 0 };
    for (const [to, from] of new Map(copies.map(({ from, to }) => [join(project, BUNDLE, to), from]))) {
      mkdirSync(dirname(to), { recursive: true });
      copyFileSync(from, to);
      total.files++;
      total.bytes += statSync(to).size;
    }
    return total;
  });
}

/** Only the listed paths are bundled, since a project's folder also holds data. */
function appPaths(project: string): string[] {
  const { main, files = [] } = readManifest(project) ?? {};
  if (!main) throw new UsageError(`${project} is no function app: it needs a package.json with "main".`);
  const needed = ['package.json', 'host.json', main, ...files].map((path) => posix.join('.', path, '.'));
  const missing = needed.find((path) => path.startsWith('..') || !existsSync(join(project, path)));
  if (missing)
    throw new UsageError(`The bundle needs ${missing}, which is no file or folder inside ${project}.`);
  return [...needed, ...definitionFolders, '.funcignore'];
}

function packageFiles({ name, from, to }: InstalledPackage): { from: string; to: string }[] {
  // A linked checkout holds far more than it would publish.
  const roots =
    name === 'millrace' ? ['package.json', 'LICENSE', ...(readManifest(from)?.files ?? [])] : ['.'];
  return roots
    .flatMap((root) => filesAt(from, root, (path) => isUnusedFile(name, path)))
    .map((file) => ({ from: join(from, file), to: posix.join(to, file) }));
}

function filesAt(dir: string, path: string, isUnused: (path: string) => boolean): string[] {
  const stats = statSync(join(dir, path), { throwIfNoEntry: false });
  if (!stats || KEPT_OUT.test(path) || isUnused(path)) return [];
  if (!stats.isDirectory()) return [path];
  return readdirSync(join(dir, path)).flatMap((child) => filesAt(dir, posix.join(path, child), isUnused));
}
