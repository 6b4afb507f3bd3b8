import { isMap, isPair, isScalar, isSeq, LineCounter, type Node, parseDocument, visit } from 'yaml';
import { z } from 'zod';
import { DefinitionError, messageOf, type Place, type Problem } from '../base/errors.ts';
import { suggest } from '../base/suggest.ts';

export type KeyPath = readonly PropertyKey[];

/** The file and line of a definition's key, or of its nearest parent if it is absent. */
export type Locate = (...path: KeyPath) => Place;

/** A YAML file that knows the line of each of its keys. */
export interface YamlFile {
  data: unknown;
  locate: Locate;
}

export function parseYaml(file: string, source: string): YamlFile {
  const lines = new LineCounter();
  const document = parseDocument(source, { lineCounter: lines, prettyErrors: false, merge: true });
  const placeAt = (offset: number): Place => ({ file, line: lines.linePos(offset).line });
  const [error] = document.errors;
  if (error) throw new DefinitionError([{ ...placeAt(error.pos[0]), message: error.message }]);

  // `007`, `1.10` and a 20-digit id would not survive as numbers. Only a transformer's params want numbers.
  visit(document, {
    Scalar(_key, node, parents) {
      const inParams = parents.some((parent) => isPair(parent) && String(parent.key) === 'params');
      if (typeof node.value === 'number' && String(node.value) !== node.source && !inParams)
        node.value = node.source;
    },
  });

  const locate: Locate = (...path) => {
    let node: unknown = document.contents;
    let offset = 0;
    for (const key of path) {
      const pair = isMap(node)
        ? node.items.find((item) => isScalar(item.key) && item.key.value === key)
        : undefined;
      node = isSeq(node) ? node.items[Number(key)] : pair?.value;
      offset = ((pair?.key ?? node) as Node | undefined)?.range?.[0] ?? offset;
    }
    return placeAt(offset);
  };
  try {
    return { data: document.toJS(), locate };
  } catch (error) {
    throw new DefinitionError([{ file, line: 1, message: messageOf(error) }]);
  }
}

/** The part of a file under a key. */
export function yamlSection(
  { locate }: Pick<YamlFile, 'locate'>,
  data: unknown,
  ...prefix: KeyPath
): YamlFile {
  return { data, locate: (...path) => locate(...prefix, ...path) };
}

/** Checks a definition. Each problem gives its line and, for a misspelling, the nearest right name. */
export function parseDefinition<Schema extends z.ZodType>(
  schema: Schema,
  { data, locate }: YamlFile,
): z.output<Schema> {
  const parsed = schema.safeParse(data, { error: wording });
  if (parsed.success) return parsed.data;
  throw new DefinitionError(
    parsed.error.issues.flatMap((issue): Problem[] => {
      const prefix = issue.path.length > 0 ? `${z.core.toDotPath(issue.path)}: ` : '';
      if (issue.code !== 'unrecognized_keys')
        return [{ ...locate(...issue.path), message: prefix + issue.message }];
      const messages = issue.message.split('\n');
      return issue.keys.map((key, index) => ({
        ...locate(...issue.path, key),
        message: prefix + messages[index],
      }));
    }),
  );
}

function wording(issue: z.core.$ZodRawIssue): string | undefined {
  const unknown = (what: string, value: unknown, known: readonly unknown[]): string =>
    value === undefined
      ? `is required. Choose from: ${known.join(', ')}.`
      : `unknown ${what} ${JSON.stringify(value)}. ${suggest(String(value), known.map(String))}`;
  if (issue.code === 'unrecognized_keys') {
    const known = Object.keys((issue.inst as z.ZodObject).shape);
    return issue.keys.map((key) => unknown('key', key, known)).join('\n');
  }
  if (issue.code === 'invalid_value') return unknown('value', issue.input, issue.values);
  if (issue.code === 'invalid_union' && typeof issue.discriminator === 'string') {
    const known = (issue.inst as z.ZodDiscriminatedUnion)._zod.propValues[issue.discriminator] ?? [];
    return unknown('value', (issue.input as Record<string, unknown>)[issue.discriminator], [...known]);
  }
  if (issue.input === undefined) return 'is required';
  if (issue.code === 'invalid_type' && issue.expected === 'object') return 'expected keys and values';
  return undefined;
}
