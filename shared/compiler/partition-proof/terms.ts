/**
 * A term stands for a value in a row: an unknown, or a function of other terms. Two terms with the same id
 * have the same value in every row. With other ids they may still be equal, but nothing shows it.
 */
export interface Term {
  id: string;
  /** As a column's type, where it is known. */
  type?: string;
  call?: { name: string; args: Term[] };
}

/** Pairs of terms that a condition has made equal. */
export type Equalities = [Term, Term][];

/** Ends a search through equalities that go round, such as `a = b + 1 AND b = a - 1`. */
const DEEPEST = 8;

let serial = 0;

export function unknown(type?: string): Term {
  return { id: `#${++serial}`, type };
}

export function isConstant({ call }: Term): boolean {
  return call?.args.every(isConstant) ?? false;
}

function applied(name: string, args: Term[], type?: string): Term {
  return { id: `${name}(${args.map(({ id }) => id)})`, type, call: { name, args } };
}

export function cast(term: Term, type: string): Term {
  if (term.type === type) return term;
  const { name, args: [unit, moment] = [] } = term.call ?? {};
  if (type === 'date' && name === 'date_trunc' && unit?.id === textConstant('month').id && moment)
    return call('month_start', [moment]);
  return applied(`cast ${type}`, [term], type);
}

export function textConstant(value: string): Term {
  return applied(JSON.stringify(value), [], 'string');
}

/** Spells a part of a date through the next finer part, which shows that the day decides the month, and that the year. */
export function call(name: string, args: Term[]): Term {
  const [first] = args;
  if (!first) return applied(name, args);
  if (name.startsWith('cast ')) return cast(first, name.slice('cast '.length));
  if (name === 'month_start') {
    return first.call?.name === name ? first : applied(name, [cast(first, 'date')], 'date');
  }
  if (['year', 'quarter', 'month'].includes(name) && (first.type === 'date' || first.type === 'timestamp'))
    return applied(name, [call('month_start', [first])], 'long');
  const isUniform = name === 'coalesce' && args.every(({ type }) => type === first.type);
  return applied(name, args, isUniform ? first.type : undefined);
}

/** `=` converts between types, and the text '01' equals the number 1 without being the same partition. */
export function areComparable(a: Term, b: Term): boolean {
  const widened = ({ type }: Term): string | undefined => (type === 'integer' ? 'long' : type);
  return widened(a) === widened(b);
}

function equalTerms(term: Term, equalities: Equalities): Term[] {
  const found = new Map([[term.id, term]]);
  for (const id of found.keys()) {
    for (const [a, b] of equalities) {
      if (a.id === id) found.set(b.id, b);
      if (b.id === id) found.set(a.id, a);
    }
  }
  return [...found.values()];
}

export function areEqual(a: Term, b: Term, equalities: Equalities, depth = DEEPEST): boolean {
  const matches = (left: Term, right: Term): boolean => {
    if (left.id === right.id) return true;
    const [one, other] = [left.call, right.call];
    if (depth === 0 || !one || one.name !== other?.name || one.args.length !== other.args.length)
      return false;
    return one.args.every((arg, at) => areEqual(arg, other.args[at] as Term, equalities, depth - 1));
  };
  const others = equalTerms(b, equalities);
  return equalTerms(a, equalities).some((left) => others.some((right) => matches(left, right)));
}

export function areAllEqual(a: Term[], b: Term[], equalities: Equalities): boolean {
  return a.every((term, at) => areEqual(term, b[at] as Term, equalities));
}

/** A term as a function of some others, each replaced by its partner. Gives nothing if it needs more than those. */
export function rewrite(
  term: Term,
  replacements: [Term, Term][],
  equalities: Equalities,
  depth = DEEPEST,
): Term | undefined {
  const replaced = replacements.find(([given]) => areEqual(term, given, equalities))?.[1];
  if (replaced || depth === 0) return replaced;
  for (const each of equalTerms(term, equalities)) {
    if (!each.call) continue;
    if (isConstant(each)) return each;
    const args = each.call.args.map((arg) => rewrite(arg, replacements, equalities, depth - 1));
    if (args.every((arg) => arg !== undefined)) return call(each.call.name, args);
  }
  return undefined;
}

/** Whether rows that agree on `given` must also agree on `terms`. */
export function determines(given: Term[], terms: Term[], equalities: Equalities): boolean {
  const kept = given.map((term): [Term, Term] => [term, term]);
  return terms.every((term) => rewrite(term, kept, equalities) !== undefined);
}
