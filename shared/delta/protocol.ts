import { WorkError } from '../base/errors.ts';
import type { Protocol } from './actions.ts';
import type { LogState } from './replay.ts';
import { schemaFields } from './schema.ts';

export const ownProtocol: Protocol = { minReaderVersion: 1, minWriterVersion: 2 };

/** This one asks nothing of a reader. */
const ownFeatures = ['vacuumProtocolCheck'];

export function checkReadable(
  { protocol, metadata }: Pick<LogState, 'protocol' | 'metadata'>,
  table: string,
  readerFeatures = ownFeatures,
): void {
  const refuse = (need: string): never => {
    throw new WorkError(`Cannot read ${table}: it needs ${need}, which Millrace does not support.`);
  };
  const version = protocol.minReaderVersion;
  if (version > 3) refuse(`Delta reader version ${version}`);
  if (version === 2 && !readerFeatures.includes('columnMapping'))
    refuse('columnMapping (Delta reader version 2)');
  const unknown = (protocol.readerFeatures ?? []).filter((feature) => !readerFeatures.includes(feature));
  if (unknown.length > 0) refuse(unknown.join(', '));
  if (metadata.format.provider !== 'parquet') refuse(`the file format ${metadata.format.provider}`);
}

/** A checkpoint is a write too: it would drop whatever a higher version keeps in the log. */
export function checkWriterVersion({ protocol }: LogState, table: string): void {
  if (protocol.minWriterVersion <= ownProtocol.minWriterVersion) return;
  const features = protocol.writerFeatures?.length ? ` (${protocol.writerFeatures.join(', ')})` : '';
  throw new WorkError(
    `Cannot write ${table}: it needs Delta writer version ${protocol.minWriterVersion}${features}, ` +
      `and Millrace writes version ${ownProtocol.minWriterVersion}.`,
  );
}

export function checkWritable(state: LogState, removesRows: boolean, table: string): void {
  checkWriterVersion(state, table);
  for (const { name, nullable, metadata } of schemaFields(state.metadata.schemaString, table)) {
    if (nullable && !('delta.invariants' in metadata)) continue;
    throw new WorkError(
      `Cannot write ${table}: its column "${name}" has an invariant ` +
        `(${nullable ? 'delta.invariants' : 'NOT NULL'}), which Millrace does not enforce.`,
    );
  }
  if (removesRows && state.metadata.configuration['delta.appendOnly']?.toLowerCase() === 'true') {
    throw new WorkError(`Cannot remove rows from ${table}: it has delta.appendOnly set.`);
  }
}
