import type { Command, Option } from 'commander';
import { createProgram } from '../../cli/program.ts';
import { code, escaped, table } from './markdown.ts';

/** The page's introduction describes these. */
const everywhere = ['--project', '--lake'];

const sentence = (text: string): string => escaped(text.charAt(0).toUpperCase() + text.slice(1));

function flagRow({ flags, description, argChoices, defaultValue }: Option): string[] {
  const choices = argChoices ? `. One of ${argChoices.map(code).join(', ')}` : '';
  const standard = defaultValue === undefined ? '' : `. Default: ${code(String(defaultValue))}`;
  return [code(flags), sentence(description) + choices + standard];
}

function sections(command: Command, parent = ''): string[] {
  const name = parent + command.name();
  if (command.commands.length > 0) return command.commands.flatMap((each) => sections(each, `${name} `));
  const flags = command.options.filter(({ long = '', hidden }) => !hidden && !everywhere.includes(long));
  const usage = `millrace ${name} ${command.usage().replace('[options]', '').trim()}`.trim();
  return [
    `## ${name}`,
    `\`${usage}\`: ${escaped(command.description())}.`,
    ...(flags.length > 0 ? [table(['Flag', 'Meaning'], flags.map(flagRow))] : []),
  ];
}

export function commandsReference(): string {
  return createProgram(() => {})
    .commands.flatMap((command) => sections(command))
    .join('\n\n');
}
