import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { jsonSchemas } from '../../shared/authoring/json-schemas.ts';
import { builtIn } from '../../shared/transformers/registry.ts';

const json = (value: unknown): string => `${JSON.stringify(value, null, 2)}\n`;

/** Writes the JSON Schemas of the YAML files into `schemas/` below a folder. */
export function writeSchemas(dir: string): void {
  mkdirSync(join(dir, 'schemas'), { recursive: true });
  for (const { name, schema } of jsonSchemas(builtIn))
    writeFileSync(join(dir, 'schemas', `${name}.json`), json(schema));
}

/** Tells VS Code's YAML extension which schema goes with which files. */
export function editorSettings(): string {
  const schemas = jsonSchemas(builtIn).map(({ name, files }) => [`./schemas/${name}.json`, files]);
  return json({ 'yaml.schemas': Object.fromEntries(schemas) });
}
