import type { LineageTable } from '../../../shared/serve/console/replies.ts';

/** A node of the graph. A source's bronze table is folded into its silver one. */
export interface DrawnTable extends LineageTable {
  /** The heading of its column. Another pipeline's table counts as a source. */
  stage: (typeof stages)[number];
  /** The tables that it stands for. */
  covers: string[];
}

export const stages = ['sources', 'silver', 'features', 'models', 'gold', 'views'] as const;

const isBronze = (table: string): boolean => table.startsWith('bronze.');

/** `withChecks` keeps the edges, and the other pipelines' tables, that only checks read. */
export function drawnTables(tables: LineageTable[], withChecks: boolean): DrawnTable[] {
  const nodeOf = (name: string): string =>
    (isBronze(name) && tables.find(({ isSource, inputs }) => isSource && inputs.includes(name))?.table) ||
    name;
  const drawn = tables
    .filter(({ table }) => nodeOf(table) === table)
    .map((table): DrawnTable => {
      const { isSource } = table;
      const bronze = tables.find(
        (each) => isSource && isBronze(each.table) && table.inputs.includes(each.table),
      );
      const forRows = table.inputs.filter(
        (input) => input !== bronze?.table && !table.checkInputs.includes(input),
      );
      const checkInputs = withChecks ? table.checkInputs.map(nodeOf) : [];
      const layer = stages.find((stage) => table.table.startsWith(`${stage}.`)) ?? 'sources';
      return {
        ...table,
        stage: isSource || !table.state ? 'sources' : layer,
        covers: [table.table, ...(bronze ? [bronze.table] : [])],
        state: bronze?.state === 'failing' || bronze?.state === 'due' ? bronze.state : table.state,
        inputs: [...new Set([...forRows.map(nodeOf), ...checkInputs])],
        checkInputs,
      };
    });
  return drawn.filter(({ table, state }) => state || drawn.some(({ inputs }) => inputs.includes(table)));
}

/** These tables, with all that they are made from and all that is made from them. */
export function relatives(tables: DrawnTable[], start: string[]): Set<string> {
  const [above, below] = [new Set(start), new Set(start)];
  for (const name of above)
    for (const input of tables.find(({ table }) => table === name)?.inputs ?? []) above.add(input);
  for (const name of below)
    for (const { table, inputs } of tables) if (inputs.includes(name)) below.add(table);
  return new Set([...above, ...below]);
}
