import { z } from 'zod';
import { scalarText } from './field.ts';

function isTimeZone(zone: string): boolean {
  try {
    return zone === 'UTC' || Boolean(new Intl.DateTimeFormat('en', { timeZone: zone }));
  } catch {
    return false;
  }
}

export const timeZone = z.string().refine(isTimeZone, 'expected a time zone such as UTC or Europe/Berlin');

const rowNumber = z.number().int().min(1);

/** How a source's files are read. The first four are detected when absent. */
export const fileConfigSchema = z.strictObject({
  delimiter: z.string().min(1).optional().describe('Default: detected'),
  encoding: z.string().optional().describe('Such as windows-1250. Default: detected'),
  decimal: z.enum(['.', ',']).optional().describe('The decimal mark. Default: detected in each file'),
  date_order: z.enum(['dmy', 'mdy', 'ymd']).optional().describe('Default: detected in each file'),
  header: z.boolean().default(true).describe('false: columns come in the order of fields'),
  header_row: z
    .union([rowNumber, z.array(rowNumber).min(1)], {
      error: 'expected a row number from 1, or a list of them',
    })
    .transform((rows) => [...new Set([rows].flat())].sort((a, b) => a - b))
    .optional()
    .describe("The header's row, or a list of rows that are joined into names. Default: detected"),
  records: z
    .string()
    .min(1)
    .optional()
    .describe('In a JSON document, the path of the list of records, such as data.items'),
  null_values: z.array(scalarText).default([]).describe('Texts that mean null, in any field'),
  sheet: scalarText.optional().describe('Default: the first'),
  timezone: timeZone.default('UTC').describe('Of timestamps with no offset'),
  missing_columns: z
    .enum(['warn', 'refuse'])
    .default('warn')
    .describe("What happens to a file that lacks a field's column"),
});

export type FileConfig = z.output<typeof fileConfigSchema>;
