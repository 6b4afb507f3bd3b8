import { z } from 'zod';
import type { Cell } from '../base/columns.ts';
import { scalarText } from './field.ts';
import type { Problems } from './problems.ts';
import { isYaml, type ProjectFiles } from './project-files.ts';
import { type Locate, parseDefinition, type YamlFile, yamlSection } from './yaml-file.ts';

const rowsByTable = z.record(z.string(), z.array(z.record(z.string(), scalarText.nullable())));

export const unitTestSchema = z.strictObject({
  name: z.string().optional().describe("Default: the file's name"),
  description: z.string().nullish().describe('For readers'),
  as_of: z.iso.date({ error: 'expected a date as YYYY-MM-DD' }).optional().describe('Default: today'),
  given: rowsByTable.default({}).describe('Rows by table, or by source for a file that is delivered'),
  expect: rowsByTable
    .refine((tables) => Object.keys(tables).length > 0, 'name at least one table')
    .describe(
      'All the rows of a table, or of checks.<name>, in any order. Only the columns named are compared',
    ),
});

export type LiteralRow = Record<string, Cell>;

/** Literal rows in, literal rows out. */
export interface UnitTest extends z.output<typeof unitTestSchema> {
  name: string;
  locate: Locate;
}

/** Each file in a pipeline's tests/ holds one test, or a list of them. */
export async function loadTests(
  files: ProjectFiles,
  pipeline: string,
  problems: Problems,
): Promise<UnitTest[]> {
  const tests: UnitTest[] = [];
  for (const path of files.below(`pipelines/${pipeline}/tests`).filter(isYaml)) {
    const file = await problems.attempt(() => files.yaml(path));
    if (!file) continue;
    const items = Array.isArray(file.data)
      ? file.data.map((item, at) => yamlSection(file, item, at))
      : [file];
    for (const item of items) await problems.attempt(() => tests.push(readTest(item)));
  }
  return tests;
}

function readTest(file: YamlFile): UnitTest {
  const written = parseDefinition(unitTestSchema, file);
  const name = written.name ?? file.locate().file.replace(/^.*\/|\.\w+$/g, '');
  return { ...written, name, locate: file.locate };
}
