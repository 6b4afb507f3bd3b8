import { z } from 'zod';
import { sameName } from '../base/columns.ts';
import type { Place } from '../base/errors.ts';
import { scalarText } from './field.ts';
import { reject } from './problems.ts';
import { renamedFromSchema } from './renamed-from.ts';
import type { Locate } from './yaml-file.ts';

export const jobColumnSchema = z.strictObject({
  name: scalarText.describe("A column of the job's result"),
  description: z
    .string()
    .refine(
      (text) => !/\{\{-?\s*doc\s*\(/.test(text),
      'Millrace has no Jinja. Write the text here once: columns that pass it on inherit it',
    )
    .nullish()
    .describe('Default: that of the column which it passes on unchanged'),
  renamed_from: renamedFromSchema(
    z.string(),
    'Its earlier name, for the rows that an append or merge table already holds. false: it is a new column',
  ),
});

/** What a job's `columns` list says about one column of its result. The list need not name them all. */
export type JobColumn = z.output<typeof jobColumnSchema> & { place: Place };

export function readJobColumns(written: z.output<typeof jobColumnSchema>[], locate: Locate): JobColumn[] {
  return written.map((column, index) => {
    const place = locate('columns', index);
    if (written.findIndex(({ name }) => name.toLowerCase() === column.name.toLowerCase()) < index)
      reject(place, `the column "${column.name}" is listed twice`);
    const chained = written.find(
      (other) =>
        other !== column &&
        other.renamed_from?.length &&
        column.renamed_from?.some((name) => sameName(name, other.name)),
    );
    if (chained)
      reject(
        place,
        `"${chained.name}" is both an earlier name and a new one. Rename one column, release it, and remove its renamed_from first`,
      );
    return { ...column, place };
  });
}
