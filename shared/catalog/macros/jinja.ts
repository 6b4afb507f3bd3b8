import type { Place } from '../../base/errors.ts';
import { reject } from '../problems.ts';
import { is, stringIn, type Token } from './tokens.ts';

const DBT_IN_TEXT = /\{\{-?\s*(var|env_var|ref|source)\s*\(\s*["']*(\w*)/;

/** Stops at SQL pasted from dbt, and says what to write instead. */
export function rejectJinja(tokens: Token[]): void {
  for (const [at, token] of tokens.entries()) {
    const advice = adviceAt(tokens, at);
    if (advice) reject(token.place, `Millrace has no Jinja. ${advice}`);
  }
}

/** A var copied from dbt_project.yml would silently have the template's own text as its value. */
export function rejectJinjaInVar(value: string, setting: string, place: Place): void {
  if (/\{\{-?\s*[\w.]+\s*\(/.test(value))
    reject(place, `Millrace has no Jinja. Write the value itself. The setting ${setting} overrides it.`);
}

function adviceAt(tokens: Token[], at: number): string | undefined {
  const [token, mark, ...rest] = tokens.slice(at, at + 9);
  // Inside quotes it is valid SQL, and would silently compare with the template's own text.
  const quoted = token?.kind === 'string' && DBT_IN_TEXT.exec(token.text);
  if (quoted) return expressionAdvice(quoted[1] ?? '', [quoted[2] || 'name']);
  if (!is(token, '{') || mark?.before !== '') return undefined;
  if (is(mark, '#')) return 'Write a comment as -- … or /* … */.';
  const words = rest.filter(({ text }) => text !== '-');
  const word = words[0]?.text.toLowerCase() ?? '';
  if (is(mark, '%')) return statementAdvice(word, words[1]?.text ?? '');
  // A struct may be the key of a map.
  if (!is(mark, '{') || is(words[1], ':')) return undefined;
  const call = words.slice(0, words.findIndex((each) => is(each, ')', '}')) >>> 0);
  const names = call.flatMap((each) =>
    each.kind === 'quoted' ? each.text.slice(1, -1) : (stringIn([each]) ?? []),
  );
  return expressionAdvice(word, names);
}

function expressionAdvice(word: string, names: string[]): string {
  const name = names.at(-1) ?? 'name';
  if (word === 'ref') return `For ref(), name the table with its layer: silver.${name} or gold.${name}.`;
  if (word === 'source') return `For source(), write silver.${name}, and declare ${name} in sources/.`;
  if (word === 'var' || word === 'env_var')
    return `Write var('${names[0] ?? name}'), with no braces or quotes around it, and give its value under vars in pipeline.yaml.`;
  if (word === 'config') return "Leave config() out: a job's settings go in the YAML file of the same name.";
  if (word === 'this') return INCREMENTAL;
  return 'Define it in macros/*.sql as CREATE MACRO name(a) AS …; and call it as name(column), with no braces.';
}

const INCREMENTAL =
  "Write the query for all rows. To recompute only what changed, give the job's YAML an incremental key.";

function statementAdvice(word: string, subject: string): string {
  if (subject === 'is_incremental') return INCREMENTAL;
  if (word === 'macro') return `Write CREATE MACRO ${subject}(a, b) AS …; in macros/*.sql.`;
  if (word === 'set') return `Put ${subject} under vars in pipeline.yaml, and write var('${subject}').`;
  if (word === 'for') return 'For a loop over columns, use COLUMNS(…) or PIVOT … IN (…).';
  if (word === 'snapshot') return 'For a snapshot, set silver.mode to scd2 on the source.';
  return "For a condition, use CASE or WHERE with var('name').";
}
