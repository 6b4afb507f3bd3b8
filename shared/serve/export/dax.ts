/** A column of a table, both by their names in the model. */
export interface Field {
  table: string;
  column: string;
}

/** Of TMDL's objects and of DAX's tables alike. */
export function quoted(name: string): string {
  return `'${name.replaceAll("'", "''")}'`;
}

function dax({ table, column }: Field): string {
  return `${quoted(table)}[${column.replaceAll(']', ']]')}]`;
}

/** DAX compares text without case, as Millrace's own row security does. */
export function isSignedIn(user: Field): string {
  return `${dax(user)} == USERPRINCIPALNAME()`;
}

/** IN takes a blank to equal a blank, but a row with a null is seen by no user. */
export function isGranted(field: Field, user: Field, value: Field): string {
  const granted = `CALCULATETABLE(VALUES(${dax(value)}), ${isSignedIn(user)})`;
  return `NOT ISBLANK(${dax(field)}) && ${dax(field)} IN ${granted}`;
}

const TOKENS =
  /"(?:[^"]|"")*"|(?:\/\/|--).*|\/\*[\s\S]*?\*\/|(?:'(?<table>(?:[^']|'')*)'|(?<bare>\w+)(?=\[))?\[(?<column>(?:[^\]]|\]\])*)\]|'(?<alone>(?:[^']|'')*)'/g;

/** The tables that an expression names in quotes or before a column. A lone `[name]` may be one that it defines itself. */
export function referencesIn(expression: string): { table: string; column?: string }[] {
  return [...expression.matchAll(TOKENS)].flatMap(({ groups = {} }) => {
    const table = groups.table ?? groups.alone ?? groups.bare;
    if (!table || (groups.bare && /^(return|not|in)$/i.test(table))) return [];
    return [{ table: table.replaceAll("''", "'"), column: groups.column?.replaceAll(']]', ']') }];
  });
}
