import { z } from 'zod';
import { scalarText } from './field.ts';

const headerName = z.string().regex(/^[\w-]+$/, 'expected the name of a header');
const SECRET_NAMES = /^(authorization|cookie|(x-)?(api[-_]?key|(access[-_]|auth[-_])?token)|sig|password)$/i;
const IN_A_SETTING = 'a secret belongs in the setting that config.connection names';
const holdsNoSecret = (values: object): boolean => !Object.keys(values).some((key) => SECRET_NAMES.test(key));

const url = z.url({ protocol: /^https?$/, error: 'expected an http or https URL' }).refine((written) => {
  const parsed = URL.parse(written);
  return (
    !parsed ||
    (!parsed.username && !parsed.password && holdsNoSecret(Object.fromEntries(parsed.searchParams)))
  );
}, IN_A_SETTING);

const stopAtEmptyPage = z
  .boolean()
  .default(false)
  .describe('An empty page is the last, even if it points to another');

const paging = z.discriminatedUnion('type', [
  z.strictObject({
    type: z.literal('link').describe('How the next page is found'),
    stop_at_empty_page: stopAtEmptyPage,
  }),
  z.strictObject({
    type: z.literal('cursor'),
    path: z.string().min(1).describe("cursor: where a reply has the next page's cursor or URL"),
    parameter: z
      .string()
      .min(1)
      .optional()
      .describe("The query parameter for the cursor or the page's number"),
    stop_at_empty_page: stopAtEmptyPage,
  }),
  z.strictObject({
    type: z.literal('page'),
    parameter: z.string().min(1).default('page'),
    first: z.int().nonnegative().default(1).describe("page: the first page's number"),
  }),
  z.strictObject({ type: z.literal('none') }),
]);

/** The keys of `config` for a source of the type `http`. */
export const httpConfig = z.object({
  url: url.describe('http: the first page'),
  auth_header: headerName
    .optional()
    .describe('http: the header that carries the secret. Default: Authorization'),
  auth_parameter: z.string().min(1).optional().describe('http: a query parameter that carries it instead'),
  headers: z
    .record(headerName, scalarText)
    .refine(holdsNoSecret, IN_A_SETTING)
    .default({})
    .describe('http: further headers'),
  records: z.string().min(1).optional(),
  paging: paging.optional().describe('http: how further pages are fetched. Default: by the Link header'),
  since_parameter: z
    .string()
    .min(1)
    .optional()
    .describe('http: the query parameter for the watermark of an incremental source'),
});

export type HttpConfig = z.output<typeof httpConfig>;
