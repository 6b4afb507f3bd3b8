import { type Column, type ColumnType, decimalOf } from '../../base/columns.ts';
import { descriptionOf } from '../../compiler/column-descriptions.ts';
import { type Field, quoted } from './dax.ts';
import type { Measure, Model } from './model.ts';

/** Marks a model as one that a later export may replace. */
export const EXPORT_MARK = 'annotation ExportedBy = Millrace';

const types: Partial<Record<ColumnType, string>> = {
  integer: 'int64',
  long: 'int64',
  date: 'dateTime',
  timestamp: 'dateTime',
};

/** Of TMDL's property values and of M's strings alike. */
const text = (value: string): string => `"${value.replaceAll('"', '""')}"`;
const linesOf = (value: string): string[] => value.split(/\r\n|[\n\r\u0085\u2028\u2029]/);
const indent = (lines: string[]): string[] => lines.map((line) => (line.trim() ? `\t${line.trimEnd()}` : ''));
const object = (declaration: string, body: string[]): string[] => [declaration, ...indent(body), ''];
const file = (lines: string[]): string => `${lines.join('\n').trimEnd()}\n`;

/** The files of a model's `definition` folder, by path. */
export function tmdlFiles({ tables, measures, relationships, role }: Model): Record<string, string> {
  const files: Record<string, string> = {
    'database.tmdl': file(object('database', ['compatibilityLevel: 1567'])),
    'model.tmdl': file([
      ...object('model Model', ['culture: en-US', 'defaultPowerBIDataSourceVersion: powerBI_V3']),
      EXPORT_MARK,
    ]),
    'expressions.tmdl': file(['Server', 'Database'].flatMap(parameter)),
  };
  for (const table of tables) {
    const own = measures.filter((each) => each.table === table.name);
    files[`tables/${table.name}.tmdl`] = file(
      object(`table ${quoted(table.name)}`, [
        ...(table.isHidden ? ['isHidden', ''] : ['']),
        ...own.flatMap(measure),
        ...table.columns.flatMap((each) => [
          ...documented(descriptionOf(table.descriptions ?? {}, each.name)),
          ...column(each),
        ]),
        ...partition(table.name),
      ]),
    );
  }
  if (relationships.length > 0) files['relationships.tmdl'] = file(relationships.flatMap(relationship));
  if (role) {
    const filters = [...role.filters].flatMap(([table, dax]) => [
      '',
      `tablePermission ${quoted(table)} = ${dax}`,
    ]);
    files[`roles/${role.name.replace(/[^\p{L}\p{N} _-]/gu, '_')}.tmdl`] = file(
      object(`role ${quoted(role.name)}`, ['modelPermission: read', ...filters]),
    );
  }
  return files;
}

function parameter(name: string): string[] {
  const meta = '[IsParameterQuery=true, Type="Text", IsParameterQueryRequired=true]';
  return [`expression ${name} = "your-${name.toLowerCase()}" meta ${meta}`, ''];
}

function documented(description: string | undefined): string[] {
  return description ? linesOf(description).map((line) => `/// ${line}`) : [];
}

function measure({ name, dax, format, description }: Measure): string[] {
  return [
    ...documented(description),
    ...object(`measure ${quoted(name)} =`, [
      ...indent(linesOf(dax)),
      ...(format ? [`formatString: ${text(format)}`] : []),
    ]),
  ];
}

function column({ name, type }: Column): string[] {
  const scale = decimalOf(type)?.scale;
  // Power BI's decimal has four places, and would round a finer one.
  const dataType = scale === undefined ? (types[type] ?? type) : scale <= 4 ? 'decimal' : 'double';
  return object(`column ${quoted(name)}`, [
    `dataType: ${dataType}`,
    ...(type === 'date' ? ['formatString: yyyy-mm-dd'] : []),
    `sourceColumn: ${text(name)}`,
  ]);
}

function partition(name: string): string[] {
  const source = `Sql.Database(Server, Database){[Schema = "dbo", Item = ${text(name)}]}[Data]`;
  return object(`partition ${quoted(name)} = m`, ['mode: import', 'source =', ...indent(indent([source]))]);
}

function relationship({ many, one }: Model['relationships'][number], index: number): string[] {
  const reference = ({ table, column }: Field): string => `${quoted(table)}.${quoted(column)}`;
  return object(`relationship ${quoted(`${index + 1} ${many.table} to ${one.table}`)}`, [
    `fromColumn: ${reference(many)}`,
    `toColumn: ${reference(one)}`,
  ]);
}
