/** A Parquet column's type, as DuckDB reads it. `leaf` numbers the values that are not nested, depth first. */
export type StoredType =
  | { kind: 'leaf'; name: string; leaf: number }
  | { kind: 'list'; item: StoredType }
  | { kind: 'map'; key: StoredType; value: StoredType }
  | { kind: 'struct'; members: { quotedName: string; type: StoredType }[] };

export type Leaf = Extract<StoredType, { kind: 'leaf' }>;

/** Parses DuckDB's spelling of a type, such as `STRUCT("a b" BLOB, m MAP(VARCHAR, DOUBLE))[]`. */
export function parseType(spelled: string): StoredType {
  let [rest, leaves] = [spelled, 0];
  const take = (pattern: RegExp): string => {
    const found = pattern.exec(rest)?.[0] ?? '';
    rest = rest.slice(found.length);
    return found;
  };
  const element = (): StoredType => {
    if (take(/^MAP\(/)) {
      const [key, , value] = [type(), take(/^, /), type(), take(/^\)/)];
      return { kind: 'map', key, value };
    }
    if (!take(/^STRUCT\(/))
      return { kind: 'leaf', name: take(/^[^,()[]*(?:\((?:'(?:[^']|'')*'|[^)'])*\))?/), leaf: leaves++ };
    const members = [];
    do members.push({ quotedName: take(/^(?:"(?:[^"]|"")*"|\S+) /).trimEnd(), type: type() });
    while (take(/^, /));
    take(/^\)/);
    return { kind: 'struct', members };
  };
  const type = (): StoredType => {
    let found = element();
    while (take(/^\[\d*\]/)) found = { kind: 'list', item: found };
    return found;
  };
  return type();
}

export function leavesOf(type: StoredType): Leaf[] {
  if (type.kind === 'leaf') return [type];
  if (type.kind === 'list') return leavesOf(type.item);
  return (type.kind === 'map' ? [type.key, type.value] : type.members.map((each) => each.type)).flatMap(
    leavesOf,
  );
}

/** SQL: a nested value with some of its leaves replaced. `replace` gives nothing for a leaf that stays. */
export function mapLeaves(
  value: string,
  type: StoredType,
  replace: (value: string, leaf: Leaf) => string | undefined,
  depth = 0,
): string {
  if (type.kind === 'leaf') return replace(value, type) ?? value;
  if (leavesOf(type).every((leaf) => replace(value, leaf) === undefined)) return value;
  const item = `item${depth}`;
  const inner = (sql: string, of: StoredType): string => mapLeaves(sql, of, replace, depth + 1);
  if (type.kind === 'list') return `list_transform(${value}, lambda ${item}: ${inner(item, type.item)})`;
  if (type.kind === 'map') {
    const entry = `{key: ${inner(`${item}['key']`, type.key)}, value: ${inner(`${item}['value']`, type.value)}}`;
    return `map_from_entries(list_transform(map_entries(${value}), lambda ${item}: ${entry}))`;
  }
  const members = type.members.map(
    ({ quotedName, type }, at) => `${quotedName} := ${inner(`struct_extract_at(${value}, ${at + 1})`, type)}`,
  );
  return `CASE WHEN ${value} IS NOT NULL THEN struct_pack(${members.join(', ')}) END`;
}

/** SQL for each leaf that `measure` gives a number for: the sum of those numbers within a value. */
export function sumLeaves(
  value: string,
  type: StoredType,
  measure: (value: string, leaf: Leaf, isItem: boolean) => string | undefined,
  depth = 0,
): string[] {
  if (type.kind === 'leaf') return [measure(value, type, depth > 0) ?? []].flat();
  if (type.kind === 'struct')
    return type.members.flatMap((each, at) =>
      sumLeaves(`struct_extract_at(${value}, ${at + 1})`, each.type, measure, depth),
    );
  const item = `item${depth}`;
  const over = (list: string, of: StoredType): string[] =>
    sumLeaves(item, of, measure, depth + 1).map(
      (sql) => `list_sum(list_transform(${list}, lambda ${item}: ${sql}))`,
    );
  return type.kind === 'list'
    ? over(value, type.item)
    : [...over(`map_keys(${value})`, type.key), ...over(`map_values(${value})`, type.value)];
}
