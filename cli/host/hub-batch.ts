import type { AppFunction } from './worker.ts';

/** A batch as a hub would hand it over. Sending the same one again is a replay. */
export interface SentBatch {
  bodies: (string | Uint8Array)[];
  partition: string;
  firstSequenceNumber: number;
  enqueuedAt: Date;
}

/** The batch on the wire between Azure's host and its worker: bytes only for a trigger that asks for them. */
export function toWorkerPayload(
  { trigger }: AppFunction,
  batch: SentBatch,
): { data: object; metadata: object } {
  const bytes = batch.bodies.map((body) => Buffer.from(body));
  const json = (value: unknown): object => ({ json: JSON.stringify(value) });
  return {
    data:
      trigger.dataType === 'binary'
        ? { collectionBytes: { bytes } }
        : { collectionString: { string: bytes.map(String) } },
    metadata: {
      PartitionContext: json({ PartitionId: batch.partition }),
      SequenceNumberArray: {
        collectionSint64: { sint64: bytes.map((_, index) => batch.firstSequenceNumber + index) },
      },
      EnqueuedTimeUtcArray: json(bytes.map(() => batch.enqueuedAt)),
    },
  };
}
