import { stringify } from 'yaml';
import type { SourceDraft } from './draft-source.ts';

/** A drafted source as a person would write it: a field a line, with the reasons for caution beside them. */
export function sourceYaml(
  name: string,
  { config, fields, maxQuarantineRate, possibleKey }: SourceDraft,
): string {
  const settings = Object.entries(config).map(([key, value]) => `  ${key}: ${inline(value)}`);
  const lines = [
    `name: ${inline(name)}`,
    'version: v1',
    'type: file',
    'config:',
    ...settings,
    // Under `config`, it leaves the top-level `quality_checks` free to be added at the end of the file.
    '  quality_checks:',
    `    - { type: quarantine_rate, max: ${maxQuarantineRate} } # a file with a greater share of bad rows holds the release`,
    'fields:',
    ...fields.map(({ name, type, aliases, note, ...others }) => {
      const keys = Object.entries({ name, type, ...others, ...(aliases.length > 0 && { aliases }) });
      return `  - { ${keys.map(([key, value]) => `${key}: ${inline(value)}`).join(', ')} }${note ? ` # ${note}` : ''}`;
    }),
    '# With no key every row is kept. With one, a later row replaces the earlier:',
    '# silver:',
    `#   key: [${possibleKey ?? ''}]`,
  ];
  return `${lines.join('\n')}\n`;
}

/** JSON is YAML too. Only a word that YAML would read as itself goes without quotes. */
function inline(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(inline).join(', ')}]`;
  return typeof value === 'string' && /^\p{L}[\p{L}\d_-]*$/u.test(value)
    ? stringify(value).trim()
    : JSON.stringify(value);
}
