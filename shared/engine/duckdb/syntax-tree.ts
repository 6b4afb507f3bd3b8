/** Any node of a query as DuckDB's parser gives it in JSON. syntax.ts declares the kinds that are read in detail. */
export type SyntaxNode = Record<string, unknown>;

/** A node and every node below it, parents first. Nothing below a node is visited if `enters` says no. */
export function* descendants(
  tree: unknown,
  enters: (node: SyntaxNode) => boolean = () => true,
): Generator<SyntaxNode> {
  if (!tree || typeof tree !== 'object') return;
  if (!Array.isArray(tree)) {
    yield tree as SyntaxNode;
    if (!enters(tree as SyntaxNode)) return;
  }
  for (const child of Object.values(tree)) yield* descendants(child, enters);
}

/** A name as DuckDB compares it. It ignores the case of ASCII letters only: to it, the Kelvin sign is no K. */
export function foldName(name: string): string {
  return name.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
}

/** Where a node stands in its query, in characters. The parser counts bytes, and gives some nodes no position. */
export function positionIn(sql: string, { query_location: at }: { query_location?: unknown }): number {
  const bytes = Buffer.from(sql);
  return typeof at === 'number' && at <= bytes.length ? bytes.subarray(0, at).toString().length : 0;
}

/** For a clause, which may have no position of its own: that of the first node in it that has one. */
export function firstPositionIn(sql: string, clause: object): number {
  for (const node of descendants({ ...clause, cte_map: null })) {
    const position = positionIn(sql, node);
    if (position > 0) return position;
  }
  return 0;
}
