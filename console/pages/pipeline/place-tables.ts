/**
 * Lays a pipeline out with one column for each layer. A general graph layout ranks tables by their depth
 * instead, which scatters the layers. An edge that skips a column takes a gap there, so it crosses no table.
 */
import { type DrawnTable, stages } from './drawn-tables.ts';

export const NODE_HEIGHT = 46;
const [ROW_GAP, LANE_HEIGHT, MARGIN, HEADING] = [14, 10, 16, 34];
const [LEAST_GAP, MOST_GAP, SWEEPS] = [48, 170, 8];

export interface Placed {
  width: number;
  height: number;
  headings: { stage: string; x: number }[];
  /** Column by column, which is the order in which Tab visits them. `x` is the left side and `y` the middle. */
  nodes: { table: DrawnTable; x: number; y: number; width: number }[];
  edges: { from: string; to: string; isCheck: boolean; path: string }[];
}

/** A table, or the gap through which the edges from one table pass a column. */
interface Slot {
  column: number;
  table?: DrawnTable;
  y: number;
  neighbours: Slot[];
}

const heightOf = ({ table }: Slot): number => (table ? NODE_HEIGHT + ROW_GAP : LANE_HEIGHT);

const ruler = document.createElement('canvas').getContext('2d');

/** The room that a node needs for its name, and for its badges. */
function widthOf({ table, quarantined }: DrawnTable): number {
  if (ruler) ruler.font = `600 13px ${getComputedStyle(document.body).fontFamily}`;
  const name = ruler?.measureText(table.slice(table.indexOf('.') + 1)).width ?? 0;
  return Math.max(Math.ceil(name) + 24, quarantined > 0 ? 190 : 156);
}

export function placeTables(tables: DrawnTable[], room: number): Placed {
  const used = stages.filter((stage) => tables.some((table) => table.stage === stage));
  const slots = new Map<string, Slot>(
    tables.map((table) => [table.table, { column: used.indexOf(table.stage), table, y: 0, neighbours: [] }]),
  );
  const routes = tables.flatMap(({ table: to, inputs, checkInputs }) =>
    inputs
      .filter((from) => slots.has(from) && from !== to)
      .map((from) => ({ from, to, isCheck: checkInputs.includes(from), slots: routeOf(from, to, slots) })),
  );
  const columns = used.map((_, at) => [...slots.values()].filter(({ column }) => column === at));
  const height = Math.max(
    0,
    ...columns.map((column) => column.reduce((sum, slot) => sum + heightOf(slot), 0)),
  );
  for (const column of columns) stack(column, height);
  for (let sweep = 0; sweep < SWEEPS; sweep++)
    for (const column of sweep % 2 ? columns.toReversed() : columns) stack(column, height, meanOfNeighbours);
  for (const slot of slots.values()) slot.y += HEADING;

  const widths = columns.map((column) =>
    Math.min(330, Math.max(...column.map(({ table }) => (table ? widthOf(table) : 0)))),
  );
  // An edge within the last column loops out to its right.
  const loops = routes.some((route) => route.slots.every(({ column }) => column === used.length - 1))
    ? 30
    : 0;
  const taken = widths.reduce((sum, width) => sum + width, 2 * MARGIN + loops);
  const gap = Math.min(MOST_GAP, Math.max(LEAST_GAP, (room - taken) / Math.max(1, used.length - 1)));
  const left = (column: number): number =>
    widths.slice(0, column).reduce((x, width) => x + width + gap, MARGIN);
  const box = ({ column, y }: Slot): Box => ({ x: left(column), y, width: widths[column] ?? 0 });
  return {
    width: taken + gap * Math.max(0, used.length - 1),
    height: HEADING + height + MARGIN,
    headings: used.map((stage, at) => ({ stage, x: left(at) })),
    nodes: columns.flat().flatMap((slot) => (slot.table ? { table: slot.table, ...box(slot) } : [])),
    edges: routes.map(({ slots: through, ...edge }) => ({ ...edge, path: pathThrough(through.map(box)) })),
  };
}

function routeOf(from: string, to: string, slots: Map<string, Slot>): Slot[] {
  const [start, end] = [slots.get(from), slots.get(to)] as [Slot, Slot];
  const step = Math.sign(end.column - start.column);
  const route = [start];
  for (let column = start.column + step; column !== end.column; column += step) {
    const lane = slots.get(`${from} ${column}`) ?? { column, y: 0, neighbours: [] };
    slots.set(`${from} ${column}`, lane);
    route.push(lane);
  }
  route.push(end);
  for (const [at, slot] of route.entries())
    for (const other of [route[at - 1], route[at + 1]])
      if (other && !slot.neighbours.includes(other)) slot.neighbours.push(other);
  return route;
}

function meanOfNeighbours({ neighbours, y }: Slot): number {
  return neighbours.length > 0 ? neighbours.reduce((sum, other) => sum + other.y, 0) / neighbours.length : y;
}

/** Orders a column by where each slot would like to be, and puts each as near to there as the others allow. */
function stack(column: Slot[], height: number, wish: (slot: Slot) => number = () => height / 2): void {
  const wishes = new Map(column.map((slot) => [slot, wish(slot)]));
  column.sort((a, b) => (wishes.get(a) ?? 0) - (wishes.get(b) ?? 0));
  // Slots that would overlap join into a block, which stands at the mean of their wishes.
  const blocks: { slots: Slot[]; top: number; size: number }[] = [];
  for (const slot of column) {
    let block = { slots: [slot], top: (wishes.get(slot) ?? 0) - heightOf(slot) / 2, size: heightOf(slot) };
    for (;;) {
      block.top = Math.max(0, Math.min(height - block.size, block.top));
      const above = blocks.at(-1);
      if (!above || above.top + above.size <= block.top) break;
      blocks.pop();
      const slots = [...above.slots, ...block.slots];
      const top =
        (above.top * above.slots.length + (block.top - above.size) * block.slots.length) / slots.length;
      block = { slots, top, size: above.size + block.size };
    }
    blocks.push(block);
  }
  for (const block of blocks) {
    let { top } = block;
    for (const slot of block.slots) {
      slot.y = top + heightOf(slot) / 2;
      top += heightOf(slot);
    }
  }
}

type Box = Omit<Placed['nodes'][number], 'table'>;

/** Level through each column that it passes, and bent between them. Within one column it is a loop on the right. */
function pathThrough(boxes: Box[]): string {
  const [first, last] = [boxes[0], boxes.at(-1)] as [Box, Box];
  if (first.x === last.x) {
    const side = first.x + first.width;
    const reach = side + Math.min(52, 20 + Math.abs(last.y - first.y) / 8);
    return `M${side},${first.y}C${reach},${first.y} ${reach},${last.y - 10} ${side},${last.y - 10}`;
  }
  const isForward = first.x < last.x;
  const exit = ({ x, width }: Box): number => (isForward ? x + width : x);
  const entry = ({ x, width }: Box): number => (isForward ? x : x + width);
  return boxes
    .map((box, at) => {
      const before = boxes[at - 1];
      if (!before) return `M${exit(box)},${box.y}`;
      const middle = (exit(before) + entry(box)) / 2;
      const y = box === last && !isForward ? box.y + 10 : box.y;
      return `C${middle},${before.y} ${middle},${y} ${entry(box)},${y}${box === last ? '' : `H${exit(box)}`}`;
    })
    .join('');
}
