import type { Call, Ordering, QueryNode, Statement, WindowCall } from './syntax.ts';
import { descendants, foldName, type SyntaxNode } from './syntax-tree.ts';

/** A part of a query that may give another result over the same rows. */
export interface Nondeterminism {
  cause: 'clock' | 'chance' | 'order';
  message: string;
  node: SyntaxNode;
}

const clockWords = ['current_date', 'current_time', 'current_timestamp', 'localtime', 'localtimestamp'];
const clockFunctions = [
  ...clockWords,
  'ago',
  'current_localtime',
  'current_localtimestamp',
  'get_current_time',
  'get_current_timestamp',
  'now',
  'today',
  'transaction_timestamp',
];
const chanceFunctions = [
  'random',
  'uuid',
  'uuidv4',
  'uuidv7',
  'gen_random_uuid',
  'reservoir_quantile',
  'txid_current',
  'current_transaction_id',
  'current_connection_id',
  'current_query_id',
  'current_query',
];
/** any_value() is left out: it is how one says that the rows agree. */
const orderedAggregates = ['string_agg', 'group_concat', 'listagg', 'list', 'array_agg', 'first', 'last'];
const orderedWindows = ['row_number', 'ntile', 'lag', 'lead', 'first_value', 'last_value', 'nth_value'];

export function findNondeterminism(statement: Statement): Nondeterminism[] {
  return [...descendants(statement)].flatMap((node) => nondeterminismOf(node) ?? []);
}

/** Judges the node itself, not those below it. */
export function nondeterminismOf(node: SyntaxNode): Nondeterminism | undefined {
  const clock = clockIn(node);
  if (clock) {
    const message = `${clock} reads the machine's clock, which --as-of does not set, so a rebuild may give other rows. Use as_of_date().`;
    return { cause: 'clock', message, node };
  }
  const chance = chanceIn(node);
  if (chance) {
    const message = `${chance} gives another result each time, so a rebuild will give other rows. Derive it from the row, as md5(id) does.`;
    return { cause: 'chance', message, node };
  }
  const unordered = unorderedIn(node);
  if (!unordered) return undefined;
  const message = `${unordered} has no ORDER BY, so its result follows the order of the stored rows, which a rebuild may change.`;
  return { cause: 'order', message, node };
}

function clockIn(node: SyntaxNode): string | undefined {
  if (node.class === 'COLUMN_REF') {
    const word = foldName((node.column_names as string[]).join('.'));
    return clockWords.includes(word) ? word : undefined;
  }
  if (node.class !== 'FUNCTION') return undefined;
  const { function_name: name, children } = node as unknown as Call;
  return clockFunctions.includes(name) || (name === 'age' && children.length === 1) ? `${name}()` : undefined;
}

function chanceIn(node: SyntaxNode): string | undefined {
  if (node.class === 'FUNCTION' && chanceFunctions.includes(String(node.function_name)))
    return `${node.function_name}()`;
  return node.sample ? 'A sample' : undefined;
}

function unorderedIn(node: SyntaxNode): string | undefined {
  const name = String(node.function_name);
  if (node.class === 'FUNCTION') {
    const orders = (node.order_bys as { orders: Ordering[] } | undefined)?.orders ?? [];
    return orderedAggregates.includes(name) && orders.length === 0 ? `${name}()` : undefined;
  }
  if (node.class === 'WINDOW') {
    const { orders, arg_orders: within } = node as unknown as WindowCall;
    const needsOrder = orderedAggregates.includes(name) || orderedWindows.includes(name);
    return needsOrder && orders.length + within.length === 0 ? `${name}()` : undefined;
  }
  const { modifiers = [] } = node as Partial<QueryNode>;
  if (modifiers.some(({ type }) => type === 'ORDER_MODIFIER')) return undefined;
  if (modifiers.some(({ type }) => type.startsWith('LIMIT'))) return 'LIMIT';
  const picksOne = modifiers.some(
    (each) => each.type === 'DISTINCT_MODIFIER' && each.distinct_on_targets.length > 0,
  );
  return picksOne ? 'DISTINCT ON' : undefined;
}
