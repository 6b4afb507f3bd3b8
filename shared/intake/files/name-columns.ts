import { sameName } from '../../base/columns.ts';
import { listedInQuotes } from '../../base/wording.ts';
import { digestField } from '../../catalog/event-payload.ts';
import { bestHeaders, positionsOf } from './headers.ts';
import { aliasHints, missingWarning } from './missing-columns.ts';
import {
  type FileColumn,
  FileRefusedError,
  type FileSpec,
  type FileTable,
  type ReadContext,
} from './reader-types.ts';

/** Ends the warning about columns that no field is declared for. */
export const ONLY_IN_BRONZE = 'which only bronze keeps.';

/** The index of each field's column. Refuses a file whose columns do not serve the source. */
export function requireColumns(
  headers: string[],
  { spec, events }: ReadContext,
  positions?: number[],
): Map<string, number> {
  const matches = new Map<string, number>();
  for (const [field, indexes] of bestHeaders(headers, spec.fields, positions)) {
    if (indexes.length > 1 && !events) {
      const rivals = indexes.map(
        (index) => `${listedInQuotes([headers[index] ?? ''])} (column ${index + 1})`,
      );
      throw new FileRefusedError(
        `The columns ${rivals.join(' and ')} match the field "${field}" equally. Rename one${positions ? ", or give the field's `column`" : ''}.`,
      );
    }
    matches.set(field, indexes[0] ?? 0);
  }
  if (events) return matches;
  const declared = spec.fields.map(({ name }) => name);
  if (declared.length > 0 && matches.size === 0) {
    throw new FileRefusedError(
      `None of the fields ${listedInQuotes(declared)} has a column. The file has ${listedInQuotes(headers) || 'none'}. ` +
        'Add aliases to the fields, or set `header: false` if the file has no header.',
    );
  }
  const isNeeded = (name: string): boolean =>
    spec.config.missing_columns === 'refuse' || spec.needed.some((needed) => sameName(needed, name));
  const lacking = declared.filter((name) => !matches.has(name) && isNeeded(name));
  if (lacking.length > 0) {
    throw new FileRefusedError(
      `The file has no column for ${listedInQuotes(lacking)}. It has ${listedInQuotes(headers)}. ` +
        (aliasHints(lacking, headers, matches).join(' ') ||
          "If one of these is meant, add it to the field's aliases."),
    );
  }
  return matches;
}

/** Gives each column its name in bronze, and warns of those that are missing or extra. */
export function nameColumns(table: FileTable, context: ReadContext): FileColumn[] {
  const { columns } = table;
  const { spec, events, warnings } = context;
  const matches = requireColumns(
    columns.map(({ header }) => header),
    context,
    positionsOf(table),
  );
  const fieldAt = new Map([...matches].map(([field, index]) => [index, field]));
  const known = new Map(spec.known.map((name) => [name.toLowerCase(), name]));
  const freeName = namer(spec);
  const named = columns.map(({ header, position, type, hasStoredNumbers, canonicalAs }, index) => {
    const isDigest = events && position === 0 && header === digestField.name;
    const name = isDigest ? header : (fieldAt.get(index) ?? freeName(header, position));
    return {
      header,
      column: known.get(name.toLowerCase()) ?? name,
      ...(type && { type }),
      ...(hasStoredNumbers && { hasStoredNumbers }),
      ...(canonicalAs && { canonicalAs }),
    };
  });

  const missing = spec.fields.filter(({ name, may_be_missing }) => !matches.has(name) && !may_be_missing);
  if (missing.length > 0 && !events)
    warnings.push(
      missingWarning(
        missing,
        columns.map(({ header }) => header),
        matches,
      ),
    );
  const extra = named.filter(({ column }, index) => !fieldAt.has(index) && column !== digestField.name);
  if (extra.length > 0 && spec.fields.length > 0) {
    const names = listedInQuotes(extra.map(({ header, column }) => header.trim() || column));
    warnings.push(`No field is declared for ${names}, ${ONLY_IN_BRONZE}`);
  }
  return named;
}

function namer({ fields }: FileSpec): (header: string, position: number) => string {
  const taken = new Set(fields.map(({ name }) => name.toLowerCase()));
  return (header, position) => {
    const stem =
      header
        .split(/[\s,;{}()=\p{Cc}\p{Cs}]+/u)
        .filter(Boolean)
        .join('_')
        .replace(/^_+/, '') || `column_${position + 1}`;
    let name = stem;
    for (let copy = 2; taken.has(name.toLowerCase()); copy++) name = `${stem}_${copy}`;
    taken.add(name.toLowerCase());
    return name;
  };
}
