import { z } from 'zod';
import { name } from '../base/quote.ts';

export const layers = ['bronze', 'silver', 'quarantine', 'features', 'models', 'gold', 'views'] as const;
export type Layer = (typeof layers)[number];

export const steps = ['ingest', 'clean', 'features', 'aggregate', 'publish'] as const;
export type Step = (typeof steps)[number];

const writtenBy: Record<Layer, Step> = {
  bronze: 'ingest',
  silver: 'clean',
  quarantine: 'clean',
  features: 'features',
  models: 'features',
  gold: 'aggregate',
  views: 'publish',
};

export const AUDIT_TABLE = 'gold.pipeline_audit';

/** A name that is safe as a folder, a table and part of a URL. */
export const plainName = z
  .string()
  .max(100)
  .regex(/^[A-Za-z0-9][\w-]*$/, 'a name begins with a letter or digit, and holds only those, _ and -');

/** A table is known everywhere by `<layer>.<table>`, in lower case. */
export function tableName(layer: Layer, table: string): string {
  return `${layer}.${table.toLowerCase()}`;
}

export function layerOf(table: string): Layer {
  return table.slice(0, table.indexOf('.')) as Layer;
}

/** `orders`, of `silver.orders`. */
export function withoutLayer(table: string): string {
  return table.slice(table.indexOf('.') + 1);
}

export function isView(table: string): boolean {
  return layerOf(table) === 'views';
}

export function stepOf(table: string): Step {
  return writtenBy[layerOf(table)];
}

export function tableSql(table: string): string {
  return table.split('.').map(name).join('.');
}
