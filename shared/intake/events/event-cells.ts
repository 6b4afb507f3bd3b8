import { digestField } from '../../catalog/event-payload.ts';
import type { Field } from '../../catalog/field.ts';
import { looseName } from '../files/headers.ts';
import type { KeyColumns } from '../files/json/key-columns.ts';
import { membersOf } from '../files/json/members.ts';
import { ShapeCache } from '../files/json/shape-cache.ts';
import type { TypedRow } from '../files/typed-rows.ts';
import { digestOf } from './digest.ts';

type MemberField = Field & Required<Pick<Field, 'member'>>;

/** A payload's field, its column, and the indexes of the keys that spell it. */
interface Match {
  field: MemberField;
  at: number;
  found: number[];
}

/**
 * Adds to an event's row its digest, and the members of its payload that its type declares. They are cut
 * from the text here because an engine's JSON functions pass numbers through a double.
 */
export class EventCells {
  private readonly members: MemberField[];
  private readonly byType = new Map<string, ShapeCache<Match[]>>();
  private readonly envelope: Map<string, { field: Field; at: number }>;

  /** Gives every field a column, seen or not: batches with the same columns are typed by one query. */
  constructor(fields: Field[], columns: KeyColumns) {
    this.members = fields.filter((field): field is MemberField => field.member !== undefined);
    columns.reserve([digestField.name, ...this.members.map(({ name }) => name)]);
    this.envelope = new Map(
      columns.fields.map((field) => [field.name, { field, at: columns.place([field.name])[0] ?? 0 }]),
    );
    for (const type of new Set(this.members.flatMap(({ member }) => member.types)))
      this.byType.set(type, new ShapeCache((keys) => this.match(type, keys)));
  }

  complete(row: TypedRow, json: string): void {
    row.cells[0] = { kind: 'string', text: digestOf(json) };
    const error = this.members[0] && this.takePayload(row, this.members[0].member);
    if (error) Object.assign(row, { error, extra: json });
  }

  /** Gives what is wrong with the payload's shape. The clean step validates its values. */
  private takePayload({ cells }: TypedRow, { holder, typeField }: MemberField['member']): string | undefined {
    const type = this.typeOf(cells, typeField);
    if (!type) return `has no ${typeField}`;
    const payload = cells[this.envelope.get(holder)?.at ?? -1];
    if (!payload) return undefined;
    if (!payload.isNested || !payload.text.startsWith('{'))
      return `has a ${holder} that is not a JSON object`;

    const { keys, values } = membersOf(payload.text);
    for (const { field, at, found } of this.byType.get(type)?.get(keys) ?? []) {
      if (found.length > 1) return `has ${field.name} twice in its ${holder}`;
      cells[at] = found[0] === undefined ? undefined : values[found[0]];
      if (cells[at]?.isNested && !field.member.nested) return `has an array or object for ${field.name}`;
    }
    return undefined;
  }

  /** An exact spelling beats a loose one. */
  private match(type: string, keys: string[]): Match[] {
    const loose = keys.map(looseName);
    return this.members.flatMap((field, index) => {
      if (!field.member.types.includes(type)) return [];
      const exact = indexesOf(keys, [field.name]);
      const found =
        exact.length > 0 ? exact : indexesOf(loose, [field.name, ...field.aliases].map(looseName));
      return { field, at: 1 + index, found };
    });
  }

  /** The type as silver will spell it. */
  private typeOf(cells: TypedRow['cells'], typeField: string): string | undefined {
    const { field, at = -1 } = this.envelope.get(typeField) ?? {};
    const type = cells[at]?.text.trim() || (field?.default ?? undefined);
    if (field?.case === 'upper') return type?.toUpperCase();
    return field?.case === 'lower' ? type?.toLowerCase() : type;
  }
}

function indexesOf(keys: string[], wanted: string[]): number[] {
  const indexes: number[] = [];
  keys.forEach((key, index) => {
    if (wanted.includes(key)) indexes.push(index);
  });
  return indexes;
}
