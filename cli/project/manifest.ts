import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { z } from 'zod';
import { messageOf, UsageError } from '../../shared/base/errors.ts';

const byName = z.record(z.string(), z.string()).optional();
const list = z.union([z.array(z.string()), z.string().transform((one) => [one])]).optional();

const manifestSchema = z.looseObject({
  name: z.string().optional(),
  type: z.string().optional(),
  main: z.string().optional().catch(undefined),
  files: list,
  scripts: byName,
  dependencies: byName,
  optionalDependencies: byName,
  peerDependencies: byName,
  os: list,
  cpu: list,
  libc: list,
});

export type Manifest = z.output<typeof manifestSchema>;

/** A folder's package.json, if it has one. */
export function readManifest(dir: string): Manifest | undefined {
  const file = join(dir, 'package.json');
  if (!existsSync(file)) return undefined;
  try {
    const written: object = JSON.parse(readFileSync(file, 'utf8').replace(/^\uFEFF/, ''));
    // Spread first, so that keys keep their order if it is written back.
    return { ...written, ...manifestSchema.parse(written) };
  } catch (error) {
    const cause = error instanceof z.ZodError ? z.prettifyError(error) : messageOf(error);
    throw new UsageError(`${file} cannot be read: ${cause}`);
  }
}

/** The real folder of the package that Node would load from `dir`. */
export function installedPackage(name: string, dir: string): string | undefined {
  const folder = join(dir, 'node_modules', name);
  if (existsSync(join(folder, 'package.json'))) return realpathSync(folder);
  return dirname(dir) === dir ? undefined : installedPackage(name, dirname(dir));
}
