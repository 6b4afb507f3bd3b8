import type { Field } from '../../catalog/field.ts';
import { looseName } from '../../intake/files/headers.ts';

export const UNNAMED_SOURCE = 'data';

/** How a drafted field finds its column. */
export type FieldName = Pick<Field, 'name' | 'aliases' | 'column'>;

function wordsOf(written: string): string[] {
  const parted = written.normalize('NFKC').replace(/(\p{Ll}|\d)(\p{Lu})/gu, '$1 $2');
  return parted.toLowerCase().match(/[\p{L}\p{M}\p{N}]+/gu) ?? [];
}

/** `Sales Orders 2025-01.csv.gz` gives `sales_orders`: the next file will have another date. */
export function sourceNameOf(fileName: string): string {
  const stem = fileName.replace(/(\.[a-z]\w*)?(\.gz(ip)?|\.zip)?$/i, '');
  const plain = wordsOf(stem).join('_').normalize('NFKD').replaceAll('ß', 'ss').replace(/\W/g, '');
  return plain.slice(0, 60).replace(/^[\d_]+|(_\d*)+$/g, '') || UNNAMED_SOURCE;
}

/**
 * A name for each header that SQL can use without quotes, and the header as an alias where the name alone
 * would not find it. A blank or repeated header is reached by its position, in a format that has positions.
 */
export function fieldNamesOf(headers: string[], positions?: number[]): (FieldName | undefined)[] {
  const taken = new Set<string>();
  const loose = headers.map(looseName);
  return headers.map((header, at) => {
    const column = positions?.[at];
    const isNameless = header.trim() === '' || headers.indexOf(header) !== headers.lastIndexOf(header);
    if (isNameless && !column) return undefined;
    const words = wordsOf(header.replace(/#\s*$/, ' no')).join('_');
    const stem = words.replace(/^(?=\d)/, 'column_') || `column_${column ?? at + 1}`;
    // A name that is another column's header would take that column.
    const isFree = (name: string): boolean =>
      !taken.has(name) && (name === header || !headers.includes(name));
    let name = stem;
    for (let copy = 2; !isFree(name); copy++) name = `${stem}_${copy}`;
    taken.add(name);
    if (isNameless) return { name, aliases: [], column };
    const isFound =
      looseName(name) === loose[at] && loose.filter((other) => other === loose[at]).length === 1;
    return { name, aliases: isFound || name === header ? [] : [header] };
  });
}
