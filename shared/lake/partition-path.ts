import type { Cell } from '../base/columns.ts';

/** The keys and values in a path's `key=value` folders, as Hive, Spark and Arrow write them. Of equal keys, the last. */
export function partitionValuesOf(path: string): [key: string, value: Cell][] {
  const pairs = path
    .split('/')
    .slice(0, -1)
    .flatMap((folder): [string, Cell][] => {
      const [, key, value = ''] = /^([^=]+)=(.*)$/s.exec(folder) ?? [];
      const isNull = value === '' || value === '__HIVE_DEFAULT_PARTITION__';
      return key ? [[unescaped(key), isNull ? null : unescaped(value)]] : [];
    });
  return [...new Map(pairs)];
}

function unescaped(text: string): string {
  return text.replace(/(?:%[0-9a-f]{2})+/gi, (escapes) =>
    Buffer.from(escapes.replaceAll('%', ''), 'hex').toString(),
  );
}
