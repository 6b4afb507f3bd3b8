import type { Call, Expression, Ordering, WindowCall } from '../../duckdb/syntax.ts';
import { type AggregateCall, aggregates } from './aggregates.ts';
import { dateFunctions } from './date-functions.ts';
import { numberFunctions } from './number-functions.ts';
import { ownFunctions } from './own-functions.ts';
import { patternFunctions } from './patterns.ts';
import { type Operand, refuse } from './spelling.ts';
import { textFunctions } from './text-functions.ts';
import type { Translator } from './translator.ts';

/** Only what is listed is translated: a function that Spark has by the same name may mean something else. */
const functions = {
  ...numberFunctions,
  ...textFunctions,
  ...patternFunctions,
  ...dateFunctions,
  ...ownFunctions,
};

function ruleFor<Rule>(rules: Record<string, Rule>, name: string, operands: unknown[]): Rule | undefined {
  return rules[`${name}/${operands.length}`] ?? rules[name];
}

function refuseCall(name: string, operands: Operand[]): never {
  return refuse(`${name}(${operands.map(({ type }) => type).join(', ')})`);
}

export function scalarCall(name: string, operands: Operand[]): string {
  return ruleFor(functions, name, operands)?.(...operands) ?? refuseCall(name, operands);
}

export function functionCall(to: Translator, node: Expression & { class: 'FUNCTION' }): string {
  const { function_name: name, children } = node;
  if (name === 'as_of_date') return to.asOfDate();
  const orders = node.order_bys?.orders ?? [];
  if (ruleFor(aggregates, name, children)) return aggregateCall(to, node, node.filter, orders);
  return scalarCall(
    name,
    children.map((child) => to.operand(child)),
  );
}

function aggregateCall(
  to: Translator,
  node: Call,
  filter: Expression | null | undefined,
  orders: Ordering[],
  over = '',
): string {
  const operands = node.children.map((child) => to.operand(child));
  const gather: AggregateCall = (name, first, ...rest) => {
    // Spark has no FILTER in a window, and all of these aggregates pass over nulls.
    const value = filter ? `CASE WHEN ${to.expression(filter)} THEN ${first} END` : first;
    const order =
      name === 'listagg' && orders.length > 0 ? ` WITHIN GROUP (ORDER BY ${to.order(orders)})` : '';
    const key =
      filter && name.endsWith('_by') ? [`CASE WHEN ${to.expression(filter)} THEN ${rest[0]} END`] : rest;
    return `${name}(${node.distinct ? 'DISTINCT ' : ''}${[value, ...key].join(', ')})${order}${over}`;
  };
  return (
    ruleFor(aggregates, node.function_name, operands)?.(gather, ...operands) ??
    refuseCall(node.function_name, operands)
  );
}

export function windowCall(to: Translator, node: WindowCall): string {
  const { function_name: name, partitions, orders } = node;
  if (node.exclude_clause !== 'NO_OTHER' || node.arg_orders.length > 0)
    refuse(`EXCLUDE or ORDER BY within ${name}()`);
  const partition = partitions.length > 0 ? `PARTITION BY ${to.list(partitions)} ` : '';
  // Spark wants an order for all but aggregates. By a constant, every row is a peer, as with none.
  const order = `ORDER BY ${orders.length > 0 ? to.order(orders) : '0'}`;
  const isFramed =
    node.type === 'WINDOW_AGGREGATE' || name.endsWith('_value') || name === 'first' || name === 'last';
  const isWhole = node.type === 'WINDOW_AGGREGATE' && orders.length === 0 && node.end === 'CURRENT_ROW_RANGE';
  const over = ` OVER (${partition}${isWhole ? '' : order + (isFramed ? frame(to, node) : '')})`;
  if (node.type === 'WINDOW_AGGREGATE') return aggregateCall(to, node, node.filter_expr, [], over);

  const operands = [...node.children, node.offset_expr, node.default_expr].filter(
    (operand) => operand !== null,
  );
  const sparkName = node.type === 'WINDOW_RANK_DENSE' ? 'dense_rank' : name;
  if (node.type === 'WINDOW_FILL') refuse('fill()');
  return `${sparkName}(${to.list(operands)})${node.ignore_nulls ? ' IGNORE NULLS' : ''}${over}`;
}

function frame(to: Translator, node: WindowCall): string {
  const kinds = node.start + node.end;
  if (kinds.includes('GROUPS')) refuse('A window frame of GROUPS');
  const bound = (kind: string, distance: Expression | null): string => {
    if (distance) return `${to.expression(distance)} ${kind.split('_')[1]}`;
    return kind.startsWith('CURRENT') ? 'CURRENT ROW' : kind.replace('_', ' ');
  };
  const unit = kinds.includes('RANGE') ? 'RANGE' : 'ROWS';
  return ` ${unit} BETWEEN ${bound(node.start, node.start_expr)} AND ${bound(node.end, node.end_expr)}`;
}
