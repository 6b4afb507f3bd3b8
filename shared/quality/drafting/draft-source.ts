import { isNumeric } from '../../base/columns.ts';
import { WorkError } from '../../base/errors.ts';
import { name, text } from '../../base/quote.ts';
import { counted, listed, listedInQuotes } from '../../base/wording.ts';
import { type FileConfig, fileConfigSchema } from '../../catalog/file-config.ts';
import type { DuckDb } from '../../engine/duckdb/connection.ts';
import { nonDataRows } from '../../lake/non-data-rows.ts';
import { type Conventions, settleConventions } from '../typing/conventions.ts';
import { type InferredType, inferType, isIdentifier, isMoney } from './infer-type.ts';
import { type MergedColumn, mergeSamples } from './merge-samples.ts';
import type { FieldName } from './names.ts';
import { type Profile, placeholdersAmongValues, profileColumns } from './profile.ts';
import { readSamples, type Sample } from './read-sample.ts';

/** What some files suggest for their source. It drops none of their rows: it has no key, and no check on a row. */
export interface SourceDraft {
  readAs: string;
  rows: number;
  config: Partial<FileConfig>;
  fields: (FieldName & InferredType & { may_be_missing?: false })[];
  /** The `max` of a `quarantine_rate` check that these files pass, unless nearly all of their rows are bad. */
  maxQuarantineRate: number;
  /** An identifier that every row has, and no two share. */
  possibleKey: string | undefined;
  /** What a person must look at. */
  warnings: string[];
}

type Column = MergedColumn & { profile: Profile };

/** Drafts one source from a file, or from several that it will all read. `given` holds keys that are already known. */
export async function draftSource(
  duckdb: DuckDb,
  paths: string | string[],
  given: Partial<FileConfig> = {},
): Promise<SourceDraft> {
  const { samples, keys, warnings: seen } = await readSamples(duckdb, [paths].flat(), given);
  let config = fileConfigSchema.parse(keys);
  const { from, columns: merged, unnamed } = mergeSamples(samples);
  if (merged.length === 0) throw new WorkError('No source can be drafted from a file with no named column.');
  const cells = merged.map(({ cell }) => cell);
  let profiles = await profileColumns(duckdb, from, cells, config);
  const placeholders = placeholdersAmongValues(profiles);
  if (placeholders.length > 0) {
    config = { ...config, null_values: [...config.null_values, ...placeholders] };
    profiles = await profileColumns(duckdb, from, cells, config);
  }
  const columns = merged.map((column, at): Column => ({ ...column, profile: profiles[at] as Profile }));
  const readAs = [...new Set(samples.map((sample) => sample.readAs))].join('; ');
  const rows = samples.reduce((sum, sample) => sum + sample.rows, 0);

  const fieldOf = (
    { name, aliases, column, type, profile }: Column,
    conventions: Conventions,
  ): SourceDraft['fields'][number] => {
    // Parquet has a schema. The types of JSON and xlsx are only those of the cells seen.
    const isInexact = isMoney(name) && !type?.startsWith('decimal');
    const isDeclared =
      type && readAs.startsWith('Parquet') && !(isNumeric(type) && (isIdentifier(name) || isInexact));
    return {
      name,
      aliases,
      ...(column && { column }),
      ...(isDeclared
        ? { type }
        : inferType(
            name,
            profile,
            type ? { decimal: '.' } : conventions,
            aliases.some((alias) => alias.includes('%')),
          )),
    };
  };
  const texts = columns
    .filter(({ type }) => !type)
    .map((each) => ({ column: each.name, field: { ...fieldOf(each, {}), required: false } }));
  // A reason names the column, so each goes by its field's name here.
  const named = `(SELECT ${columns.map((each) => `${each.cell} AS ${name(each.name)}`)}, _line, _error FROM ${from})`;
  const settlement = await settleConventions(duckdb, named, texts, config, readAs);
  const conventions: Conventions =
    settlement.kind === 'settled' ? { decimal: '.', ...settlement.conventions } : {};
  const fields = columns.map((column) => fieldOf(column, conventions));

  const strings = columns.filter((_, at) => fields[at]?.type === 'string').map(({ cell }) => cell);
  const { malformed, nonData, nulls } = await oddities(duckdb, from, strings);
  const nullValues = [...config.null_values, ...(nulls ? ['NULL'] : [])];
  const dataRows = rows - malformed - nonData;
  const isMeasure = (at: number): boolean => isNumeric(fields[at]?.type ?? 'string');
  const blankHeaders = columns.filter(({ name, column }) => config.header && name === `column_${column}`);
  const warnings = [
    settlement.kind === 'ambiguous' && `The file will be refused until you choose. ${settlement.reason}`,
    !config.header &&
      'The first row looks like data, so the fields are numbered. Rename them, and keep their order.',
    unnamed > 0 && `No field is drafted for ${counted(unnamed, 'column')} with a blank or repeated header.`,
    blankHeaders.length > 0 &&
      `No header stands over ${listed(
        blankHeaders.map(({ name }) => name),
        8,
      )}. Name each, or delete its field if it is no part of the table.`,
    placeholders.length > 0 &&
      `Among numbers or dates, ${listedInQuotes(placeholders)} will be read as null. Where that means zero, give the field \`default: 0\`.`,
    malformed > 0 && `${counted(malformed, 'malformed row')} will go to quarantine.`,
    nonData > 0 && `${counted(nonData, 'row')} of totals, notes or repeated headers will go to quarantine.`,
  ];
  const isUnique = ({ name, profile }: Column): boolean =>
    isIdentifier(name) && rows > 1 && profile.distinct === dataRows;
  return {
    readAs,
    rows,
    config: {
      ...keys,
      ...(conventions.decimal === ',' && { decimal: ',' }),
      ...(conventions.dateOrder && { date_order: conventions.dateOrder }),
      ...(nullValues.length > 0 && { null_values: nullValues }),
    },
    fields: fields.map((field, at) =>
      isMeasure(at) && isAlwaysThere(columns[at] as Column, samples, dataRows)
        ? { ...field, may_be_missing: false }
        : field,
    ),
    maxQuarantineRate: Math.min(0.9, Math.max(0.5, Math.ceil((10 * malformed) / (rows - nonData || 1)) / 10)),
    possibleKey: columns.find(isUnique)?.name,
    warnings: [...warnings.filter((warning) => warning !== false), ...seen],
  };
}

/** Whether the next file can be expected to have this column. JSON may leave out a key that has no value. */
function isAlwaysThere({ files, profile }: Column, samples: Sample[], dataRows: number): boolean {
  const isJson = samples.some(({ readAs }) => readAs.startsWith('JSON'));
  return files === samples.length && (!isJson || profile.values === dataRows);
}

/** A database's export writes NULL in text columns too, where it would otherwise be kept as a word. */
async function oddities(
  duckdb: DuckDb,
  from: string,
  strings: string[],
): Promise<{ malformed: number; nonData: number; nulls: boolean }> {
  const [row] = await duckdb.all(`
    SELECT count(_error) AS errors, count(*) FILTER (_error IN (${Object.values(nonDataRows).map(text)})) AS non_data,
      bool_or('NULL' IN (${["''", ...strings]})) AS nulls
    FROM ${from}`);
  const nonData = Number(row?.non_data);
  return { malformed: Number(row?.errors) - nonData, nonData, nulls: row?.nulls === true };
}
