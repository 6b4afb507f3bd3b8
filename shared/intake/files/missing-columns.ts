import { distance } from 'fastest-levenshtein';
import { listed, listedInQuotes } from '../../base/wording.ts';
import type { Field } from '../../catalog/field.ts';
import type { FileConfig } from '../../catalog/file-config.ts';
import { looseName } from './headers.ts';

/** Whether a file with no column for this field is refused. The field's own word outranks the source's. */
export function needsColumn({ may_be_missing }: Field, config: Pick<FileConfig, 'missing_columns'>): boolean {
  return !(may_be_missing ?? config.missing_columns === 'warn');
}

/** Says which fields have no column, what stands in for each, and which spare header may be meant. */
export function missingWarning(missing: Field[], headers: string[], matches: Map<string, number>): string {
  const names = missing.map(({ name }) => name);
  const filled = missing.flatMap(({ name, default: value = null }) =>
    value === null ? [] : `${name} = ${value}`,
  );
  const rest = filled.length < missing.length ? [filled.length > 0 ? 'null for the rest' : 'null there'] : [];
  const gets = [...(filled.length > 0 ? [`the default ${listed(filled, 20)}`] : []), ...rest].join(', and ');
  return [
    `The file has no column for ${listedInQuotes(names)}. Every row gets ${gets}.`,
    ...aliasHints(names, headers, matches),
  ].join(' ');
}

/** A sentence for each field that some header with no field is like: `amount` for value_amount, `quantiy` for quantity. */
export function aliasHints(fields: string[], headers: string[], matches: Map<string, number>): string[] {
  const taken = new Set(matches.values());
  const spare = headers.filter((_, at) => !taken.has(at));
  const hints = fields.flatMap((field) => {
    const wanted = looseName(field);
    const [nearest] = spare
      .map((header) => ({ header, loose: looseName(header), edits: distance(wanted, looseName(header)) }))
      .filter(
        ({ loose, edits }) =>
          loose.length > 2 &&
          (wanted.includes(loose) ||
            (wanted.length > 2 && loose.includes(wanted)) ||
            edits <= wanted.length / 3),
      )
      .sort((a, b) => a.edits - b.edits);
    return nearest
      ? `If ${listedInQuotes([nearest.header])} is ${field}, add it to that field's aliases.`
      : [];
  });
  return hints.slice(0, 5);
}
