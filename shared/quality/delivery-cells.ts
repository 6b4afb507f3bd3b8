import { type ColumnType, findColumn, sameName } from '../base/columns.ts';
import { type Field, isDelivered } from '../catalog/field.ts';
import { matchHeaders, positionsOf } from '../intake/files/headers.ts';
import type { Delivery } from '../lake/ledger.ts';

/** The bronze column that holds a field's cells. `plain` cells came typed, so no convention applies to them. */
export interface FieldCells {
  column: string;
  plain: boolean;
  hasStoredNumbers?: boolean;
  canonicalAs?: ColumnType | undefined;
}

/** For each field, where a delivery has it. Headers are matched again, since a field may be newer than the file. */
export function deliveryCells(
  fields: Field[],
  delivery: Pick<Delivery, 'columns' | 'emptyColumns' | 'readAs'>,
): (FieldCells | null)[] {
  const { columns } = delivery;
  const isHeaderless = /, no header(,|$)/.test(delivery.readAs ?? '');
  // Older lakes record no positions, but a file with no header has a column for each field, in order.
  const positions = positionsOf(isHeaderless ? { emptyColumns: [], ...delivery } : delivery);
  const matched = matchHeaders(
    columns.map(({ header }) => header),
    fields,
    positions,
  );
  const delivered = fields.filter(isDelivered);
  const inPlaceOf = (field: Field): Delivery['columns'][number] | undefined => {
    const found = isHeaderless ? columns[positions?.indexOf(delivered.indexOf(field) + 1) ?? -1] : undefined;
    return found && !findColumn(fields, found.column) ? found : undefined;
  };
  return fields.map((field) => {
    const named =
      positions && field.column ? undefined : columns.find(({ column }) => sameName(column, field.name));
    const found = named ?? columns[matched.get(field.name) ?? -1] ?? inPlaceOf(field);
    if (!found) return null;
    const { column, type, hasStoredNumbers, canonicalAs } = found;
    return { column, plain: type !== undefined, ...(hasStoredNumbers && { hasStoredNumbers }), canonicalAs };
  });
}
