/** A few names in a sentence: `a, b, c, d, e and 7 more`. */
export function listed(names: readonly string[], most = 5): string {
  const rest = names.length - most;
  return names.slice(0, most).join(', ') + (rest > 0 ? ` and ${rest} more` : '');
}

/** Headers or cells from a file, cut short where they are many or long. */
export function listedInQuotes(texts: readonly string[]): string {
  const quoted = texts.map((text) => JSON.stringify(text.replace(/^(.{60}).+/su, '$1…')));
  return listed(quoted, 20);
}

/** `1 row`, `1,200 rows`. */
export function counted(count: number, noun: string): string {
  return `${grouped(count)} ${noun}${count === 1 ? '' : 's'}`;
}

export function grouped(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}
