import { isNumeric } from '../../base/columns.ts';
import { WorkError } from '../../base/errors.ts';
import { name } from '../../base/quote.ts';
import { counted } from '../../base/wording.ts';
import type { Field } from '../../catalog/field.ts';
import type { DuckDb } from '../../engine/duckdb/connection.ts';
import { type Conventions, settleConventions } from '../typing/conventions.ts';
import { type InferredType, inferType, isIdentifier } from './infer-type.ts';
import { fieldNamesOf } from './names.ts';
import { profileColumns } from './profile.ts';
import { readSample, type Sample } from './read-sample.ts';

/** What one file suggests for its source. It holds nothing that would drop a row: no key, check or required field. */
export interface SourceDraft {
  readAs: string;
  rows: number;
  config: { header?: false; decimal?: ','; date_order?: Conventions['dateOrder']; null_values?: string[] };
  fields: (Pick<Field, 'name' | 'aliases'> & InferredType)[];
  /** An identifier that every row has, and no two share. */
  possibleKey: string | undefined;
  /** What a person must look at. */
  warnings: string[];
}

export async function draftSource(duckdb: DuckDb, path: string): Promise<SourceDraft> {
  const sample = await readSample(duckdb, path);
  const { from, config, readAs, rows } = sample;
  const names = fieldNamesOf(sample.columns.map(({ header }) => header));
  const named = sample.columns.flatMap((column, at) => (names[at] ? { ...column, ...names[at] } : []));
  if (named.length === 0) throw new WorkError('No source can be drafted from a file with no named column.');
  const profiles = await profileColumns(
    duckdb,
    from,
    named.map(({ column }) => column),
    config,
  );
  const columns = profiles.map((profile, at) => ({ ...(named[at] as (typeof named)[number]), profile }));

  const fieldOf = (
    { name, aliases, type, profile }: (typeof columns)[number],
    conventions: Conventions,
  ): SourceDraft['fields'][number] => {
    // Parquet has a schema. The types of JSON and xlsx are only those of the cells seen.
    const isDeclared = type && readAs.startsWith('Parquet') && !(isNumeric(type) && isIdentifier(name));
    return {
      name,
      aliases,
      ...(isDeclared ? { type } : inferType(name, profile, type ? { decimal: '.' } : conventions)),
    };
  };
  const texts = columns
    .filter(({ type }) => !type)
    .map((each) => ({ column: each.column, field: { ...fieldOf(each, {}), required: false } }));
  const settlement = await settleConventions(duckdb, from, texts, config, readAs);
  const conventions: Conventions =
    settlement.kind === 'settled' ? { decimal: '.', ...settlement.conventions } : {};
  const fields = columns.map((column) => fieldOf(column, conventions));

  const { malformed, nulls } = await oddities(
    duckdb,
    sample,
    columns.filter((_, at) => fields[at]?.type === 'string').map(({ column }) => column),
  );
  const unnamed = sample.columns.length - named.length;
  const warnings = [
    settlement.kind === 'ambiguous' && `The file will be refused until you choose. ${settlement.reason}`,
    !config.header &&
      'The first row looks like data, so the fields are numbered. Rename them, and keep their order.',
    unnamed > 0 && `No field is drafted for ${counted(unnamed, 'column')} with a blank or repeated header.`,
    malformed > 0 && `${counted(malformed, 'malformed row')} will go to quarantine.`,
  ];
  const isUnique = ({ name, profile }: (typeof columns)[number]): boolean =>
    isIdentifier(name) && rows > 1 && profile.distinct === rows - malformed;
  return {
    readAs,
    rows,
    config: {
      ...(!config.header && { header: false }),
      ...(conventions.decimal === ',' && { decimal: ',' }),
      ...(conventions.dateOrder && { date_order: conventions.dateOrder }),
      ...(nulls && { null_values: ['NULL'] }),
    },
    fields,
    possibleKey: columns.find(isUnique)?.name,
    warnings: [...warnings.filter((warning) => warning !== false), ...(config.header ? sample.warnings : [])],
  };
}

/** A database's export writes NULL in text columns too, where it would otherwise be kept as a word. */
async function oddities(
  duckdb: DuckDb,
  { from }: Sample,
  strings: string[],
): Promise<{ malformed: number; nulls: boolean }> {
  const [row] = await duckdb.all(
    `SELECT count(_error) AS malformed, bool_or('NULL' IN (${["''", ...strings.map(name)]})) AS nulls FROM ${from}`,
  );
  return { malformed: Number(row?.malformed), nulls: row?.nulls === true };
}
