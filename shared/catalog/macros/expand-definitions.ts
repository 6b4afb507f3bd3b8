/**
 * Every piece of SQL in a definition is expanded as the project loads. All later code, from fingerprints to
 * the Spark translation, then sees plain SQL, and a macro or var affects exactly the tables that use it.
 */
import type { Check } from '../check.ts';
import type { Job } from '../job.ts';
import type { Source } from '../source.ts';
import { expandSql, isExpanded, type SqlLibrary } from './expand.ts';
import type { SqlPlace } from './tokens.ts';

/** For SQL that is a part of a generated query, where an error has no position: the place names its macros. */
function expandFragment(sql: string, place: SqlPlace, library: SqlLibrary): { sql: string; place: SqlPlace } {
  const expanded = expandSql({ ...place, sql }, library);
  const lines = isExpanded(expanded) ? expanded.sourceMap.flatMap((span) => span.place.macros ?? []) : [];
  const macros = lines.filter((line) => lines.find(({ macro }) => macro === line.macro) === line);
  return { sql: expanded.sql, place: macros.length > 0 ? { ...place, macros } : place };
}

function expandCheck(check: Check, library: SqlLibrary): Check {
  if (check.type !== 'custom' && check.type !== 'freshness') return check;
  const written = check.type === 'custom' ? check.condition : check.field;
  const { sql, place } = expandFragment(written, check.place, library);
  if (sql === written) return check;
  if (check.type === 'freshness') return { ...check, field: sql, place };
  // A check with no name is known by its condition, as its author wrote it.
  return { ...check, name: check.name ?? written.trim().replace(/\s+/g, ' '), condition: sql, place };
}

/** Expands the SQL under a definition's keys. Its `locate` then gives the macros that each key uses. */
function keyExpander(
  { locate }: Pick<Job, 'locate'>,
  library: SqlLibrary,
): Pick<Job, 'locate'> & { expand(sql: string, ...path: (string | number)[]): string } {
  const places = new Map<string, SqlPlace>();
  return {
    locate: (...path) => places.get(path.join('/')) ?? locate(...path),
    expand(written, ...path) {
      const { sql, place } = expandFragment(written, locate(...path), library);
      if (place.macros) places.set(path.join('/'), place);
      return sql;
    },
  };
}

export function expandSource(source: Source, library: SqlLibrary): Source {
  const { locate, expand } = keyExpander(source, library);
  return {
    ...source,
    locate,
    fields: source.fields.map((field, at) =>
      field.expression
        ? { ...field, expression: expand(field.expression, 'fields', at, 'expression') }
        : field,
    ),
    deleteWhen: source.deleteWhen && expand(source.deleteWhen, 'silver', 'delete_when'),
    checks: source.checks.map((check) => expandCheck(check, library)),
  };
}

/** Only a transformer knows which of its parameters are SQL, so any text that calls a macro or var() is taken for it. */
function expandParams(value: unknown, expand: (sql: string) => string, library: SqlLibrary): unknown {
  if (typeof value === 'string') {
    const calls = [...value.matchAll(/(\w+)\(/g)].map(([, name = '']) => name.toLowerCase());
    const isSql = /\bvar\('/i.test(value) || library.macros.some(({ name }) => calls.includes(name));
    return isSql ? expand(value) : value;
  }
  if (Array.isArray(value)) return value.map((item) => expandParams(item, expand, library));
  if (value?.constructor !== Object) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [key, expandParams(item, expand, library)]),
  );
}

export function expandJob(job: Job, library: SqlLibrary): Job {
  const { locate, expand } = keyExpander(job, library);
  let { input } = job;
  if (input.kind === 'sql') input = expandSql(input, library);
  if (input.kind === 'source' && input.load_params?.filter) {
    const filter = expand(input.load_params.filter, 'input_source', 'load_params', 'filter');
    input = { ...input, load_params: { ...input.load_params, filter } };
  }
  return {
    ...job,
    input,
    locate,
    transformers: job.transformers.map(({ name, params }, at) => ({
      name,
      params: expandParams(
        params,
        (sql) => expand(sql, 'feature_transformers', at, 'name'),
        library,
      ) as typeof params,
    })),
    checks: job.checks.map((check) => expandCheck(check, library)),
    incremental: Object.fromEntries(
      Object.entries(job.incremental).map(([table, expressions]) => [
        table,
        expressions.map((sql) => expand(sql, 'incremental', table)),
      ]),
    ),
  };
}
