import { listedInQuotes } from '../../../base/wording.ts';
import { digestField } from '../../../catalog/event-payload.ts';
import type { Field } from '../../../catalog/field.ts';
import { bestHeaders } from '../headers.ts';
import { enforce } from '../limits.ts';
import { FileRefusedError, type ReadContext } from '../reader-types.ts';
import { ShapeCache } from './shape-cache.ts';

/** Gives each key a column. Records may spell one field differently (`orderId`, `order_id`) and share it. */
export class KeyColumns {
  readonly headers: string[] = [];
  private readonly positions = new Map<string, number>();
  private readonly placed = new ShapeCache((keys) => this.assign(keys));

  /** The fields that a record's own keys can fill. */
  readonly fields: Field[];

  constructor(private readonly context: ReadContext) {
    this.fields = context.spec.fields.filter(({ name, member }) => !member && name !== digestField.name);
  }

  /** Adds columns that no key is placed in. */
  reserve(headers: string[]): void {
    this.headers.push(...headers);
  }

  /** The column of each of one record's keys. */
  place(keys: string[]): number[] {
    return this.placed.get(keys);
  }

  private assign(keys: string[]): number[] {
    const { limits } = this.context;
    enforce(limits, 'columns', keys.length);
    const identities = keys.map((key) => `key ${key}`);
    for (const [field, indexes] of bestHeaders(keys, this.fields)) {
      const rivals = [...new Set(indexes.map((index) => keys[index] ?? ''))];
      if (rivals.length > 1) {
        throw new FileRefusedError(
          `The keys ${listedInQuotes(rivals)} match the field "${field}" equally. Rename one.`,
        );
      }
      for (const index of indexes) identities[index] = `field ${field}`;
    }
    const fresh = new Set(identities.filter((identity) => !this.positions.has(identity)));
    enforce(limits, 'columns', this.headers.length + fresh.size);
    return identities.map((identity, index) => {
      const position = this.positions.get(identity) ?? this.headers.length;
      this.positions.set(identity, position);
      // A key that lost its field here may have won it elsewhere, so the column takes the winner's spelling.
      const shown = this.headers[position];
      if (shown === undefined || identities.includes(`key ${shown}`))
        this.headers[position] = keys[index] ?? '';
      return position;
    });
  }
}
