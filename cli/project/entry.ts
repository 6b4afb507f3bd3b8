import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { messageOf, UsageError } from '../../shared/base/errors.ts';
import { installedPackage, readManifest } from './manifest.ts';

/** Imports the file that Azure would start the app with. There is none to import before `npm install`. */
export function projectEntry(dir: string): (() => Promise<unknown>) | undefined {
  const { main, dependencies } = readManifest(dir) ?? {};
  if (!main || !existsSync(resolve(dir, main))) return undefined;
  if (!dependencies?.millrace || !installedPackage('millrace', resolve(dir))) return undefined;
  return () =>
    import(pathToFileURL(resolve(dir, main)).href).catch((error: unknown) => {
      throw new UsageError(`The app's entry, ${main}, cannot be loaded: ${messageOf(error)}`);
    });
}
