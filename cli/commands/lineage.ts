import { tableOf } from '../../shared/compiler/lineage/column-graph.ts';
import { openColumnGraph } from '../../shared/serve/column-lineage.ts';
import { type LocationFlags, withWorkspace } from '../open.ts';
import { print, warn, writeJson } from '../output/terminal.ts';

export default async function lineage(
  wanted: string,
  { downstream, json, ...where }: LocationFlags & { downstream?: boolean; json?: boolean },
): Promise<void> {
  const graph = await withWorkspace(where, openColumnGraph);
  const column = graph.find(wanted);
  const related = downstream ? graph.downstream(column) : graph.upstream(column);
  if (json) await writeJson(related);
  else {
    const next = (each: string): string[] => (downstream ? graph.children(each) : graph.parents(each));
    print([column, ...branches(column, next, new Set())].join('\n'));
    const rowsFrom = downstream ? [] : graph.rowsFrom(tableOf(column));
    if (related.length === 0)
      print(downstream ? 'No column is computed from it.' : 'It is computed from no other column.');
    if (rowsFrom.length > 0) print(`\nIts rows are joined, filtered or grouped by: ${rowsFrom.join(', ')}`);
  }
  for (const each of downstream ? related : [column, ...related]) {
    const opaque = graph.opaqueAt(each);
    if (opaque) warn(`lineage cannot see into ${opaque}, so ${each} is taken to come from all its inputs.`);
  }
}

/** The lines of a tree. A column that has been shown is not expanded again. */
function branches(column: string, next: (column: string) => string[], shown: Set<string>): string[] {
  return next(column).flatMap((child, at, all) => {
    const [joint, indent] = at === all.length - 1 ? ['└─ ', '   '] : ['├─ ', '│  '];
    if (shown.has(child)) return `${joint}${child}${next(child).length > 0 ? ' (as above)' : ''}`;
    shown.add(child);
    return [joint + child, ...branches(child, next, shown).map((line) => indent + line)];
  });
}
