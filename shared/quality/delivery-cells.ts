import { sameName } from '../base/columns.ts';
import type { Field } from '../catalog/field.ts';
import { matchHeaders } from '../intake/files/headers.ts';
import type { Delivery } from '../lake/ledger.ts';

/** The bronze column that holds a field's cells. `plain` cells came typed, so no convention applies to them. */
export interface FieldCells {
  column: string;
  plain: boolean;
}

/** For each field, where a delivery has it. Headers are matched again, since a field may be newer than the file. */
export function deliveryCells(
  fields: Field[],
  { columns }: Pick<Delivery, 'columns'>,
): (FieldCells | null)[] {
  const matched = matchHeaders(
    columns.map(({ header }) => header),
    fields,
  );
  return fields.map((field) => {
    const found =
      columns.find(({ column }) => sameName(column, field.name)) ?? columns[matched.get(field.name) ?? -1];
    return found ? { column: found.column, plain: found.type !== undefined } : null;
  });
}
