import type { TypeHint } from './type-hints.ts';

/** The members of the `Type` union in Arrow's Schema.fbs that say more than Parquet's own types do. */
const arrowTypes = { timestamp: 10, duration: 18 };

/**
 * What each leaf of each column means, by the Arrow schema in a footer. It is read here from its FlatBuffer
 * because `apache-arrow` throws on a whole schema for one type that is newer than it is.
 */
export function arrowMeanings(base64: string): [column: string, leaves: (TypeHint | undefined)[]][] {
  const bytes = Buffer.from(base64, 'base64');
  const follow = (at: number): number => at + bytes.readUInt32LE(at);
  const slot = (table: number, index: number): number | undefined => {
    const vtable = table - bytes.readInt32LE(table);
    const offset =
      4 + 2 * index < bytes.readUInt16LE(vtable) ? bytes.readUInt16LE(vtable + 4 + 2 * index) : 0;
    return offset === 0 ? undefined : table + offset;
  };
  const child = (table: number | undefined, index: number): number | undefined => {
    const at = table && slot(table, index);
    return at && follow(at);
  };
  const string = (table: number | undefined, index: number): string => {
    const at = child(table, index);
    return at ? bytes.toString('utf8', at + 4, at + 4 + bytes.readUInt32LE(at)) : '';
  };
  // Offsets may point many times at one table, so a small buffer could describe a huge tree.
  let budget = bytes.length;
  const tables = (table: number | undefined, index: number): number[] => {
    const at = child(table, index);
    const length = at ? bytes.readUInt32LE(at) : 0;
    budget -= length;
    if (budget < 0) throw new RangeError('The Arrow schema has more fields than bytes.');
    return Array.from({ length }, (_, item) => follow((at ?? 0) + 4 + 4 * item));
  };

  const leaves = (field: number): (TypeHint | undefined)[] => {
    const children = tables(field, 5);
    if (children.length > 0) return children.flatMap(leaves);
    const metadata = new Map(tables(field, 6).map((pair) => [string(pair, 0), string(pair, 1)]));
    const extension = metadata.get('ARROW:extension:name');
    if (extension === 'arrow.bool8') return [{ kind: 'boolean' }];
    if (extension === 'pandas.period')
      return [
        {
          kind: 'period',
          frequency: String(JSON.parse(metadata.get('ARROW:extension:metadata') ?? '').freq),
        },
      ];
    const [tagAt, type] = [slot(field, 2), child(field, 3)];
    const tag = tagAt && bytes.readUInt8(tagAt);
    if (tag === arrowTypes.timestamp && string(type, 1)) return [{ kind: 'zone', zone: string(type, 1) }];
    if (tag !== arrowTypes.duration) return [undefined];
    // The units are seconds, milliseconds (the default), microseconds and nanoseconds.
    const unitAt = type && slot(type, 0);
    return [{ kind: 'duration', places: 3 * (unitAt ? bytes.readUInt16LE(unitAt) : 1) }];
  };
  // The message follows its length, and since Arrow 0.15 a marker before that.
  const message = follow(bytes.readInt32LE(0) === -1 ? 8 : 4);
  return tables(child(message, 2), 1).map((field) => [string(field, 0), leaves(field)]);
}
