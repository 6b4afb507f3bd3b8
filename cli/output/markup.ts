import { type Heading, textTable } from './table.ts';
import { printable } from './terminal.ts';

/** The parts of a report, for a terminal or a pull request. Users' text goes in only through `code` and `verbatim`. */
export interface Markup {
  heading(text: string): string;
  list(items: string[]): string;
  /** Its cells hold no `|`: they are names of tables, and numbers. */
  table(headings: Heading[], rows: string[][]): string;
  code(text: string): string;
  verbatim(text: string): string;
}

const oneLine = (text: string): string => printable(text).replaceAll('\n', '\\n');

export const plainText: Markup = {
  heading: (text) => `${text}:`,
  list: (items) => items.map((item) => `  ${item}`).join('\n'),
  table: textTable,
  code: oneLine,
  verbatim: (text) => text.replace(/^/gm, '  '),
};

/** Backticks that the text cannot close. Inside them GitHub makes no link, mention, image or HTML. */
function fenceFor(text: string, least: number): string {
  const longest = (text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 0);
  return '`'.repeat(Math.max(least, longest + 1));
}

export const markdown: Markup = {
  heading: (text) => `### ${text}`,
  list: (items) => items.map((item) => `- ${item}`).join('\n'),
  table: (headings, rows) =>
    [headings.map(({ title }) => title), headings.map(({ isNumber }) => (isNumber ? '---:' : '---')), ...rows]
      .map((cells) => `| ${cells.join(' | ')} |`)
      .join('\n'),
  code(text) {
    const fence = fenceFor(text, 1);
    const padding = fence.length > 1 ? ' ' : '';
    return fence + padding + oneLine(text) + padding + fence;
  },
  verbatim(text) {
    const fence = fenceFor(text, 3);
    return `${fence}text\n${printable(text)}\n${fence}`;
  },
};
