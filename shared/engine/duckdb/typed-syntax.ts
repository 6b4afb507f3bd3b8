/**
 * What an expression means depends on its operands' types: `a - b`, `round(a)`, `CAST(a AS INTEGER)`.
 * DuckDB's parser does not know them and its plan does not say where they came from. So a copy of the
 * query is planned in which `a` stands as `struct_pack(_probe_7 := a)._probe_7`: that means the same,
 * and leaves a's type in the plan under a name that can be found.
 */
import { text } from '../../base/quote.ts';
import { QueryError } from '../engine.ts';
import type { DuckDb } from './connection.ts';
import {
  type Expression,
  type From,
  type Select,
  type Star,
  type Statement,
  type SyntaxType,
  typeName,
} from './syntax.ts';
import type { SyntaxNode } from './syntax-tree.ts';

type FunctionCall = Expression & { class: 'FUNCTION' };

/** Parses a query whose tables exist, and notes types on its expressions. */
export async function withTypes(duckdb: DuckDb, sql: string): Promise<Statement> {
  const ask = async (call: string): Promise<string> =>
    String((await duckdb.all(`SELECT ${call} AS json`))[0]?.json);
  const json = await ask(`json_serialize_sql(${text(sql)})`);
  const parsed = JSON.parse(
    json
      .replace(/"query_location":\d{10,}/g, '"query_location":0')
      .replace(/("(?:value|upper|lower)":)(-?\d[\d.eE+-]*)/g, '$1{"digits":"$2"}'),
  ) as { statements?: Statement[] };
  const [statement] = parsed.statements ?? [];
  if (!statement) throw new QueryError('Expected one SELECT query.', 0);

  const probes = new Probes();
  const probed = JSON.stringify(probes.copy(parsed, new Map())).replace(/\{"digits":"([^"]*)"\}/g, '$1');
  if (probes.asked.length === 0) return statement;
  const plan = await ask(`json_serialize_plan(json_deserialize_sql(${text(probed)}), optimize := false)`);
  const { error_message: problem } = JSON.parse(plan, (_key, value) => {
    if (typeof value?.first === 'string') probes.answer(value.first, value.second);
    return value;
  }) as { error_message?: string };
  if (problem) throw new QueryError(`The types in this query cannot be worked out for Spark: ${problem}`);
  return statement;
}

class Probes {
  readonly asked: Expression[][] = [];

  /** `seen` gives equal expressions of one SELECT the same probe, or they would no longer match its GROUP BY. */
  copy(value: unknown, seen: Map<string, number>, isOperand = false): unknown {
    if (!value || typeof value !== 'object') return value;
    if (Array.isArray(value)) return value.map((item) => this.copy(item, seen, isOperand));
    const node = value as SyntaxNode;
    if (node.function_name === 'quantile_cont') takeOrderAsOperand(value as FunctionCall);
    if (node.class === 'CONSTANT') return constant(value as Expression & { class: 'CONSTANT' });
    const scope = node.type === 'SELECT_NODE' ? new Map<string, number>() : seen;
    const operands = operandsOf(node);
    const copy = Object.fromEntries(
      Object.entries(node).map(([key, child]) => [key, this.copy(child, scope, operands.includes(key))]),
    );
    if (node.type === 'SELECT_NODE') this.askForStars(value as Select, copy);

    const isChoice =
      node.class === 'CASE' ||
      node.type === 'OPERATOR_COALESCE' ||
      /^(greatest|least)$/.test(String(node.function_name));
    if (!isChoice && (!isOperand || node.class === 'STAR' || node.class === 'LAMBDA')) return copy;
    const shape = JSON.stringify({ ...node, alias: '' })
      .replace(/"query_location":\d+/g, '')
      .toLowerCase();
    const id = seen.get(shape) ?? this.asked.push([]) - 1;
    seen.set(shape, id);
    this.asked[id]?.push(value as Expression);
    const field = {
      class: 'CONSTANT',
      type: 'VALUE_CONSTANT',
      value: { type: { id: 'VARCHAR' }, is_null: false, value: `_probe_${id}` },
    };
    return { ...call('struct_extract', packed(id, copy), field), alias: node.alias };
  }

  answer(field: string, type: SyntaxType): void {
    for (const node of this.asked[Number(/^_probe_(\d+)$/.exec(field)?.[1])] ?? []) {
      if (node.class === 'STAR') node.expanded = type.type_info?.child_types?.map(({ first }) => first);
      else node.resultType = typeName(type);
    }
  }

  /** Engines order the columns of a join with USING differently, so there a star must be spelt out. */
  private askForStars(select: Select, copy: SyntaxNode): void {
    for (const star of select.select_list.filter((item): item is Star => item.class === 'STAR')) {
      if (star.replace_list.length + star.rename_list.length === 0 && !mergesColumns(select.from_table))
        continue;
      const columns = { ...star, columns: true, replace_list: [], rename_list: [] };
      const all = call('struct_pack', { class: 'OPERATOR', type: 'OPERATOR_UNPACK', children: [columns] });
      const probe = call('hash', packed(this.asked.push([star]) - 1, all));
      copy.where_clause = copy.where_clause
        ? { class: 'CONJUNCTION', type: 'CONJUNCTION_AND', children: [copy.where_clause, probe] }
        : probe;
    }
  }
}

/** percentile_cont(0.5) WITHIN GROUP (ORDER BY x) is quantile_cont(x, 0.5). */
function takeOrderAsOperand({ children, order_bys: within }: FunctionCall): void {
  const [order] = within?.orders ?? [];
  if (children.length > 1 || !order || order.type === 'DESCENDING') return;
  children.unshift(order.expression);
  within?.orders.pop();
}

function operandsOf(node: SyntaxNode): string[] {
  if (node.class === 'CAST') return ['child'];
  return node.function_name || node.type === 'ARRAY_EXTRACT' ? ['children'] : [];
}

function mergesColumns(from: From): boolean {
  if (from.type !== 'JOIN') return false;
  return (
    from.using_columns.length > 0 ||
    from.ref_type === 'NATURAL' ||
    [from.left, from.right].some(mergesColumns)
  );
}

/** DuckDB prints the double 1e3 as 1000.0, which it would read back as a decimal. */
function constant(node: Expression & { class: 'CONSTANT' }): unknown {
  const { type } = node.value;
  if (type.id !== 'DOUBLE') return node;
  return { class: 'CAST', type: 'OPERATOR_CAST', alias: node.alias, child: node, cast_type: type };
}

function call(name: string, ...children: unknown[]): SyntaxNode {
  return { class: 'FUNCTION', type: 'FUNCTION', function_name: name, children };
}

function packed(id: number, value: SyntaxNode): SyntaxNode {
  return call('struct_pack', { ...value, alias: `_probe_${id}` });
}
