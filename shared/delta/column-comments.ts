import { findColumn } from '../base/columns.ts';
import type { Metadata } from './actions.ts';
import { schemaFields } from './schema.ts';

/** By column name. */
export type Comments = Record<string, string>;

/** Lists the columns whose comments Millrace wrote. Any other comment is another tool's, and is left alone. */
const OWN = 'millrace.comments';

function ownColumns(properties: Record<string, string | null | undefined>): string[] {
  return JSON.parse(properties[OWN] ?? '[]') as string[];
}

function commentFor(comments: Comments, column: string): string | undefined {
  return findColumn(
    Object.entries(comments).map(([name, comment]) => ({ name, comment })),
    column,
  )?.comment;
}

export function readComments(schemaString: string, table: string): Comments | undefined {
  if (!schemaString.includes('"comment"')) return undefined;
  return Object.fromEntries(
    schemaFields(schemaString, table).flatMap(({ name, metadata: { comment } }) =>
      typeof comment === 'string' ? [[name, comment]] : [],
    ),
  );
}

/** True if writing these comments would change none of the table's. */
export function hasComments(
  table: { columns: { name: string }[]; comments?: Comments; properties: Record<string, string> },
  comments: Comments,
): boolean {
  const own = ownColumns(table.properties);
  return table.columns.every(({ name }) => {
    const wanted = commentFor(comments, name);
    return (wanted === undefined && !own.includes(name)) || wanted === commentFor(table.comments ?? {}, name);
  });
}

/** Puts these comments in the schema, in place of those that Millrace wrote before. */
export function withComments(metadata: Metadata, comments: Comments | undefined, table: string): Metadata {
  const before = ownColumns(metadata.configuration);
  if (!comments || before.length + Object.keys(comments).length === 0) return metadata;
  const own: string[] = [];
  const fields = schemaFields(metadata.schemaString, table).map((field) => {
    const comment = commentFor(comments, field.name);
    if (comment !== undefined) own.push(field.name);
    else if (!before.includes(field.name)) return field;
    return { ...field, metadata: { ...field.metadata, comment } };
  });
  return {
    ...metadata,
    schemaString: JSON.stringify({ type: 'struct', fields }),
    configuration: { ...metadata.configuration, [OWN]: JSON.stringify(own) },
  };
}
