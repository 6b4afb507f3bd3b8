import type { SchemaElement } from 'hyparquet-writer';
import { DAY_MS } from '../base/clock.ts';
import { type Action, parseAction } from './actions.ts';
import { allRemoves, type LogState } from './replay.ts';

const tombstoneLifeMs = 30 * DAY_MS;

/** Parquet metadata: how many rows come before the tombstones, which have row groups of their own. */
const LIVE_ROWS = 'millrace.live_rows';

type Field = (name: string) => SchemaElement[];

const leaf =
  (element: Omit<SchemaElement, 'name'>): Field =>
  (name) => [{ name, repetition_type: 'OPTIONAL', ...element }];

const group =
  (fields: Record<string, Field>, element: Omit<SchemaElement, 'name'> = {}): Field =>
  (name) => [
    { name, repetition_type: 'OPTIONAL', num_children: Object.keys(fields).length, ...element },
    ...Object.entries(fields).flatMap(([child, field]) => field(child)),
  ];

const utf8 = { type: 'BYTE_ARRAY', converted_type: 'UTF8' } as const;
const repeated = { repetition_type: 'REPEATED' } as const;
const text = leaf(utf8);
const int = leaf({ type: 'INT32' });
const long = leaf({ type: 'INT64' });
const flag = leaf({ type: 'BOOLEAN' });
const list = group({ list: group({ element: text }, repeated) }, { converted_type: 'LIST' });
const map = group(
  { key_value: group({ key: leaf({ ...utf8, repetition_type: 'REQUIRED' }), value: text }, repeated) },
  { converted_type: 'MAP' },
);

const layout = {
  protocol: group({ minReaderVersion: int, minWriterVersion: int }),
  metaData: group({
    id: text,
    name: text,
    description: text,
    format: group({ provider: text, options: map }),
    schemaString: text,
    partitionColumns: list,
    configuration: map,
    createdTime: long,
  }),
  txn: group({ appId: text, version: long, lastUpdated: long }),
  add: group({
    path: text,
    partitionValues: map,
    size: long,
    modificationTime: long,
    dataChange: flag,
    stats: text,
    tags: map,
  }),
  remove: group({
    path: text,
    deletionTimestamp: long,
    dataChange: flag,
    extendedFileMetadata: flag,
    partitionValues: map,
    size: long,
  }),
};

/** The actions that stand for a whole log. Files keep their order, and tombstones come last. */
export async function checkpointActions(state: LogState, now: number): Promise<Action[]> {
  const tombstones = [...(await allRemoves(state)).values()].filter(
    ({ deletionTimestamp }) => now - (deletionTimestamp ?? 0) < tombstoneLifeMs,
  );
  return [
    { protocol: state.protocol },
    { metaData: state.metadata },
    ...Array.from(state.txns.values(), (txn) => ({ txn })),
    ...Array.from(state.adds.values(), (add) => ({ add: { ...add, dataChange: false } })),
    ...tombstones.map((remove) => ({ remove: { ...remove, dataChange: false } })),
  ];
}

export async function encodeCheckpoint(actions: readonly Action[]): Promise<Uint8Array> {
  const { parquetWriteBuffer } = await import('hyparquet-writer');
  const columnData = (Object.keys(layout) as (keyof typeof layout)[]).map((name) => ({
    name,
    data: actions.map(({ [name]: fields }) => (fields && name !== 'protocol' ? withLongs(fields) : fields)),
  }));
  const schema = group(layout, { repetition_type: undefined })('checkpoint');
  const live = actions.filter(({ remove }) => !remove).length;
  const kvMetadata = [{ key: LIVE_ROWS, value: String(live) }];
  return new Uint8Array(
    parquetWriteBuffer({ columnData, schema, statistics: false, rowGroupSize: [live, 100_000], kvMetadata }),
  );
}

function withLongs(fields: object): object {
  return Object.fromEntries(
    Object.entries(fields).map(([key, value]) => [key, typeof value === 'number' ? BigInt(value) : value]),
  );
}

/** A busy table has far more tombstones than files, and only maintenance needs them. So they are decoded on demand. */
export interface Checkpoint {
  actions: Action[];
  tombstones(): Promise<Action[]>;
}

export async function decodeCheckpoint(bytes: Uint8Array): Promise<Checkpoint> {
  const { parquetMetadata, parquetReadObjects } = await import('hyparquet');
  const file = new Uint8Array(bytes).buffer;
  const metadata = parquetMetadata(file);
  const all = Number(metadata.num_rows);
  const live = Number(metadata.key_value_metadata?.find(({ key }) => key === LIVE_ROWS)?.value ?? all);
  const read = async (rowStart: number, rowEnd: number): Promise<Action[]> =>
    rowStart < rowEnd
      ? (await parquetReadObjects({ file, metadata, rowStart, rowEnd })).map(parseAction)
      : [];
  return { actions: await read(0, live), tombstones: () => read(live, all) };
}
