import { posix } from 'node:path';
import { z } from 'zod';
import { checkSchema } from './check.ts';
import { fieldSchema } from './field.ts';
import { fileConfigSchema } from './file-config.ts';
import { type Job, readJob } from './job.ts';
import { reject } from './problems.ts';
import { isYaml, type ProjectFiles } from './project-files.ts';
import { parseDefinition, type YamlFile } from './yaml-file.ts';

/** The optional YAML file beside a seed. */
export const seedSchema = z.strictObject({
  description: z.string().nullish().describe("The table's comment"),
  fields: z.array(fieldSchema).nullish().describe('Default: drafted from the file, as by init --from'),
  config: fileConfigSchema.optional().describe("How the file is read, as a source's config says"),
  quality_checks: z.array(checkSchema).nullish(),
});

/** A CSV file that is kept with the definitions. Its text is a part of them, so an edit rebuilds its table. */
export interface SeedInput {
  kind: 'seed';
  file: string;
  csv: string;
  /** As written in the seed's YAML file, and valid. */
  fields: z.input<typeof fieldSchema>[];
  config: z.input<typeof fileConfigSchema>;
}

const isCsv = (file: string): boolean => /\.csv$/i.test(file);
const stem = (file: string): string => file.replace(/\.\w+$/, '');

/** The files below a folder that each stand for one seed. A YAML file with no CSV is among them, to be rejected. */
export function seedFiles(files: ProjectFiles, folder: string): string[] {
  const all = files.below(folder);
  const seeds = new Set(all.filter(isCsv).map(stem));
  return all.filter(
    (file) =>
      isCsv(file) ||
      (/\.(ya?ml|tsv|xlsx|json|parquet|sql)$/i.test(file) && !(isYaml(file) && seeds.has(stem(file)))),
  );
}

/** A seed is a silver job whose input is its file. */
export function readSeed(files: ProjectFiles, file: string): Job {
  const place = { file, line: 1 };
  if (!isCsv(file))
    reject(
      place,
      `a seed is a CSV file, such as ${posix.parse(file).name}.csv, with an optional YAML file of the same name`,
    );
  const yamlFile = ['yaml', 'yml'].map((ending) => `${stem(file)}.${ending}`).find((path) => files.has(path));
  const { data, locate }: YamlFile = yamlFile ? files.yaml(yamlFile) : { data: {}, locate: () => place };
  const written = (data ?? {}) as z.input<typeof seedSchema>;
  parseDefinition(seedSchema, { data: written, locate });
  const { fields, config = {}, ...described } = written;
  const job = readJob({ yaml: { data: described, locate }, sql: { ...place, sql: '' } }, 'delta');
  // Git may check the same file out with either line ending.
  const csv = files.text(file).replaceAll('\r\n', '\n');
  return { ...job, input: { kind: 'seed', file, csv, fields: fields ?? [], config } };
}
