/** A folder imports only from the rows below its own, type imports included. `npm run lint` enforces it. */
export const layers = [
  ['cli'],
  ['functions', 'library', 'console', 'samples'],
  ['shared/authoring'],
  ['shared/serve'],
  ['shared/maintenance'],
  ['shared/reconciliation'],
  ['shared/orchestration'],
  ['shared/steps'],
  ['shared/monitoring'],
  ['shared/workspace.ts'],
  ['shared/compiler', 'shared/sinks'],
  ['shared/quality', 'shared/transformers'],
  ['shared/intake'],
  ['shared/lake'],
  ['shared/catalog'],
  ['shared/engine'],
  ['shared/delta'],
  ['shared/storage'],
  ['shared/base'],
];

/** The clients of other systems, and the only folders that may import each. */
export const clients = {
  '@azure/functions': ['functions', 'cli'],
  '@azure/storage-blob': ['shared/storage'],
  '@azure/identity': ['shared/storage'],
  '@duckdb/*': ['shared/engine'],
  '@grpc/*': ['shared/engine'],
};
