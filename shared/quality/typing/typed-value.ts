import { type ColumnType, isNumeric } from '../../base/columns.ts';
import { sqlType } from '../../base/quote.ts';
import { blanks, exactly, firstOf, matches, padded, replaceAll } from '../../base/sql-patterns.ts';
import { compileDateFormat } from '../../catalog/date-format.ts';
import type { Field } from '../../catalog/field.ts';
import { booleanWords, epochFormats, numberFormats } from '../../catalog/field-format.ts';
import type { FileConfig } from '../../catalog/file-config.ts';
import type { Conventions } from './conventions.ts';
import { type DateStyle, dateValue, inZone, spelledDate, spelledTimestamp, timestampValue } from './dates.ts';
import { epochMoment } from './epoch-formats.ts';
import { withEnglishMonths } from './month-names.ts';
import { meansNull, namedNull } from './nulls.ts';
import { losesPlaces, numberValue } from './numbers.ts';

export interface Typing {
  /** SQL of the field's type: null if the cell is null or invalid. */
  value: string;
  /** SQL boolean, never null: the cell means null. */
  isNull: string;
  /** SQL boolean, never null: a decimal had more places than its scale. */
  rounded?: string;
}

interface TypingOptions {
  config: FileConfig;
  conventions: Conventions;
  /** The cell came from a typed file, and is written as a `Cell` is. */
  plain?: boolean;
  /** Every cell is known to be null or canonical text of this type. */
  canonicalAs?: ColumnType | undefined;
}

/** The SQL, for any engine, that reads a column of text as a field. No text makes it throw. */
export function typedValue(cell: string, field: Field, options: TypingOptions): Typing {
  const { config, conventions, plain } = options;
  if (needsOnlyCast(field, options)) return { value: castValue(cell, field), isNull: `${cell} IS NULL` };
  const mark = plain ? '.' : (numberFormats.get(field.format) ?? config.decimal ?? conventions.decimal);
  const style = {
    mark,
    percent: !plain && field.format === 'percent',
    creditIsPositive: field.format === 'CR/DR',
  };
  const named = namedNull(cell, config);
  const unlessNamed = (sql: string, instead: string): string =>
    named ? firstOf([[named, instead]], sql) : sql;
  const value = isNumeric(field.type)
    ? numberValue(cell, field.type, style)
    : otherValue(cell, field, options);
  const rounded = losesPlaces(cell, field.type, style);
  return {
    value: unlessNamed(value, 'NULL'),
    isNull: meansNull(cell, field.type, config),
    ...(rounded && { rounded: unlessNamed(rounded, 'FALSE') }),
  };
}

/** Whether the cells are canonical, and nothing in the definition or the file gives such text another meaning. */
function needsOnlyCast(
  { type, format }: Field,
  { config, conventions, canonicalAs }: TypingOptions,
): boolean {
  if (canonicalAs !== type || format !== undefined || config.null_values.length > 0) return false;
  if (type === 'timestamp') return config.timezone === 'UTC';
  return !isNumeric(type) || (config.decimal ?? conventions.decimal) !== ',';
}

function castValue(cell: string, { type, case: letterCase }: Field): string {
  if (type === 'string') return letterCase ? `${letterCase}(${cell})` : cell;
  return type === 'timestamp'
    ? inZone(`TRY_CAST(${cell} AS TIMESTAMP)`, 'UTC')
    : `TRY_CAST(${cell} AS ${sqlType(type)})`;
}

function otherValue(cell: string, field: Field, { config, conventions, plain }: TypingOptions): string {
  const { type } = field;
  if (type === 'boolean') return booleanValue(cell, plain ? undefined : field.format);
  if (type !== 'date' && type !== 'timestamp') return stringValue(cell, field.case);

  const { months } = conventions;
  const usual = (style: DateStyle = {}): string =>
    type === 'date' ? dateValue(cell, style) : timestampValue(cell, style, config.timezone);
  if (field.format && epochFormats.includes(field.format)) {
    // A typed file may hold the count as a number, or the moment itself.
    return firstOf([epochMoment(cell, field.format, type, config.timezone)], plain ? usual() : undefined);
  }
  if (plain) return usual();
  if (!field.format) return usual({ order: config.date_order ?? conventions.dateOrder, months });

  const compiled = compileDateFormat(field.format);
  if ('problem' in compiled) throw new Error(`${field.name} was not validated: ${compiled.problem}`);
  const english = withEnglishMonths(`lower(${cell})`, months);
  const spelled = replaceAll(english, String.raw`^${compiled.pattern}\z`, compiled.replacement);
  const branch =
    type === 'date' ? spelledDate(spelled, 'mdy') : spelledTimestamp(spelled, 'mdy', config.timezone);
  return firstOf([[matches(english, compiled.pattern), firstOf([branch])]]);
}

function stringValue(cell: string, letterCase: Field['case']): string {
  const trimmed = firstOf([
    [matches(cell, `(?s)[^${blanks}](?:.*[^${blanks}])?`), cell],
    [`NOT ${matches(cell, `[${blanks}]*`)}`, replaceAll(cell, String.raw`^[${blanks}]+|[${blanks}]+\z`, '')],
  ]);
  return letterCase ? `${letterCase}(${trimmed})` : trimmed;
}

function booleanValue(cell: string, format: string | undefined): string {
  const own = format === undefined ? undefined : booleanWords(format)?.map(exactly);
  const [yes = 'true|t|yes|y|on|1(?:[.,]0)?', no = 'false|f|no|n|off|0(?:[.,]0)?'] = own ?? [];
  return firstOf([
    [matches(`lower(${cell})`, padded(yes)), 'TRUE'],
    [matches(`lower(${cell})`, padded(no)), 'FALSE'],
  ]);
}
