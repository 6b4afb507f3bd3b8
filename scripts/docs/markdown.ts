/** Plain text for a table's cell, in which `|`, `<` and `*` would otherwise be markup. */
export function escaped(text: string): string {
  return text.replace(/[|<*]/g, '\\$&');
}

export function code(text: string): string {
  return `\`${text.replaceAll('|', '\\|')}\``;
}

export function table(headings: string[], rows: string[][]): string {
  return [headings, headings.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}
