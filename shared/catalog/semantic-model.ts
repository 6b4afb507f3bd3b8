import { z } from 'zod';

const oneLine = z
  .string()
  .refine(
    (text) => /^(?!\s)\P{Cc}+(?<!\s)$/u.test(text),
    'expected one line of text, with no space at either end',
  );

const measure = z.strictObject({
  view: z.string().describe('The view that the measure is listed under'),
  dax: z.string().trim().min(1).describe('Its formula'),
  format: oneLine.optional().describe('A Power BI format string, such as 0.0%'),
  description: z.string().trim().optional().describe('Shown in Power BI'),
});

const column = z.string().regex(/^[^.]+\..+$/, 'expected view.column');

export const semanticModelSchema = z
  .strictObject({
    measures: z.record(oneLine, measure).default({}).describe('DAX measures, by name'),
    relationships: z
      .array(
        z.strictObject({
          many: column.describe('A column, as view.column'),
          one: column.describe('The unique column that it refers to'),
        }),
      )
      .default([])
      .describe('A filter on the view of `one` also filters the view of `many`'),
    role: oneLine.default('Reader').describe('The role that applies row_access'),
  })
  .prefault({})
  .describe('What millrace export adds to the Power BI model of the views');
