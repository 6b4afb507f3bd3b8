import { z } from 'zod';
import * as api from './define-source.ts';
import { reject } from './problems.ts';
import { codeRevision, exportedFunction, exportedSchema, loadExports, modulesIn } from './project-code.ts';
import type { ProjectFiles } from './project-files.ts';
import { nativeTypes } from './source-schema.ts';
import { type RegisteredType, shippedTypes } from './source-types.ts';
import { plainName } from './table-name.ts';
import { parseDefinition } from './yaml-file.ts';

const FOLDER = 'sources';
const known = new WeakMap<ProjectFiles, Promise<RegisteredType[]>>();

const exportSchema = z.strictObject({
  name: plainName,
  description: z.string().optional(),
  config: exportedSchema.optional(),
  read: exportedFunction,
});

/** The types that a project's sources may name, beside the native ones. */
export async function sourceTypesOf(files: ProjectFiles): Promise<RegisteredType[]> {
  if (modulesIn(files, FOLDER).length === 0) return shippedTypes;
  const own = known.get(files) ?? loadOwnTypes(files);
  known.set(files, own);
  return [...shippedTypes, ...(await own)];
}

/** Runs the TypeScript in a project's sources/ folder. Each default export is a source type, or a list of them. */
async function loadOwnTypes(files: ProjectFiles): Promise<RegisteredType[]> {
  const revision = codeRevision(files, FOLDER);
  const loaded: RegisteredType[] = [];
  await loadExports(files, FOLDER, { 'millrace/sources': api }, (data, place) => {
    const { name, config = z.object({}) } = parseDefinition(exportSchema, { data, locate: () => place });
    const taken = [...nativeTypes, ...[...shippedTypes, ...loaded].map((other) => other.name)];
    if (taken.includes(name)) reject(place, `there is already a source type named ${name}`);
    loaded.push({ name, config, own: { type: data as api.SourceType, revision } });
  });
  return loaded;
}
