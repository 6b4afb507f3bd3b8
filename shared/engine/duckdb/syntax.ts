/** A query as DuckDB's parser gives it in JSON. Only the parts that Millrace reads are declared. */

export interface SyntaxType {
  id: string;
  type_info?: {
    width?: number;
    scale?: number;
    child_type?: SyntaxType;
    child_types?: { first: string; second: SyntaxType }[];
  } | null;
}

export interface Ordering {
  type: string;
  null_order: string;
  expression: Expression;
}

interface Common {
  type: string;
  alias?: string;
  /** Its position in the query, in bytes; 0 if the parser does not say. */
  query_location?: number;
  /** DuckDB's type for it, such as `DECIMAL(12,2)`, where `withTypes` has asked. */
  resultType?: string;
}

export interface Call extends Common {
  function_name: string;
  children: Expression[];
  distinct?: boolean;
}

export interface WindowCall extends Call {
  class: 'WINDOW';
  partitions: Expression[];
  orders: Ordering[];
  arg_orders: Ordering[];
  start: string;
  end: string;
  start_expr: Expression | null;
  end_expr: Expression | null;
  offset_expr: Expression | null;
  default_expr: Expression | null;
  filter_expr: Expression | null;
  ignore_nulls: boolean;
  exclude_clause: string;
}

export interface Star extends Common {
  class: 'STAR';
  relation_name: string;
  columns: boolean;
  expr: Expression | null;
  exclude_list: string[];
  qualified_exclude_list: { table: string; column: string }[];
  replace_list: { key: string; value: Expression }[];
  rename_list: { key: { column: string }; value: string }[];
  /** The columns that it stands for, where `withTypes` has asked. */
  expanded?: string[];
}

/** A number as it was written, since JavaScript would round it. */
interface Digits {
  digits: string;
}

export interface Value {
  type: SyntaxType;
  is_null: boolean;
  value?: string | boolean | Digits | { upper: Digits; lower: Digits };
}

export type Expression =
  | Star
  | WindowCall
  | (Call & { class: 'FUNCTION'; filter?: Expression | null; order_bys?: { orders: Ordering[] } })
  | (Common &
      (
        | { class: 'CONSTANT'; value: Value }
        | { class: 'COLUMN_REF'; column_names: string[] }
        | { class: 'CAST'; child: Expression; cast_type: SyntaxType; try_cast: boolean }
        | { class: 'COMPARISON'; left: Expression; right: Expression }
        | { class: 'CONJUNCTION' | 'OPERATOR'; children: Expression[] }
        | { class: 'BETWEEN'; input: Expression; lower: Expression; upper: Expression }
        | {
            class: 'CASE';
            case_checks: { when_expr: Expression; then_expr: Expression }[];
            else_expr: Expression;
          }
        | {
            class: 'SUBQUERY';
            subquery_type: string;
            subquery: Statement;
            child: Expression;
            comparison_type: string;
          }
        | { class: 'LAMBDA' | 'COLLATE' | 'POSITIONAL_REFERENCE' }
      ));

export type From = { alias: string; column_name_alias?: string[]; sample: unknown } & (
  | { type: 'EMPTY' | 'PIVOT' | 'SHOW_REF' }
  | { type: 'BASE_TABLE'; schema_name: string; table_name: string }
  | { type: 'SUBQUERY'; subquery: Statement }
  | { type: 'EXPRESSION_LIST'; values: Expression[][] }
  | { type: 'TABLE_FUNCTION'; function: Call; with_ordinality: string }
  | {
      type: 'JOIN';
      left: From;
      right: From;
      join_type: string;
      ref_type: string;
      condition: Expression | null;
      using_columns: string[];
    }
);

export type Modifier =
  | { type: 'DISTINCT_MODIFIER'; distinct_on_targets: Expression[] }
  | { type: 'ORDER_MODIFIER'; orders: Ordering[] }
  | { type: 'LIMIT_MODIFIER'; limit: Expression | null; offset: Expression | null }
  | { type: 'LIMIT_PERCENT_MODIFIER' };

export interface Select {
  type: 'SELECT_NODE';
  select_list: Expression[];
  from_table: From;
  where_clause: Expression | null;
  group_expressions: Expression[];
  group_sets: number[][];
  aggregate_handling: string;
  having: Expression | null;
  qualify: Expression | null;
  sample: unknown;
}

export type QueryNode = {
  modifiers: Modifier[];
  cte_map: { map: { key: string; value: { aliases: string[]; query: Statement } }[] };
} & (
  | Select
  | { type: 'SET_OPERATION_NODE'; setop_type: string; setop_all: boolean; left: QueryNode; right: QueryNode }
  | { type: 'RECURSIVE_CTE_NODE' }
);

export interface Statement {
  node: QueryNode;
}

export function typeName({ id, type_info: info }: SyntaxType): string {
  if (id === 'DECIMAL') return `DECIMAL(${info?.width},${info?.scale})`;
  return id === 'LIST' && info?.child_type ? `${typeName(info.child_type)}[]` : id;
}
