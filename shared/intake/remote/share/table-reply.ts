import { z } from 'zod';
import { WorkError } from '../../../base/errors.ts';
import { type Add, actionSchemas, type Metadata, type Protocol } from '../../../delta/actions.ts';
import { parseReply } from '../replies.ts';
import { MalformedReplyError, type Service } from '../service.ts';

const { protocol, metaData, add } = actionSchemas;
const plainMetadata = metaData.partial({ partitionColumns: true, format: true });
const plainFile = add
  .pick({ partitionValues: true, size: true, stats: true })
  .extend({ id: z.string(), url: z.string() });
const deltaFile = z.object({
  id: z.string(),
  deletionVectorFileId: z.string().nullish(),
  deltaSingleAction: z.object({ add: add.partial({ modificationTime: true, dataChange: true }) }),
});

/** A line in either of the protocol's formats. The `delta` one wraps the actions of the table's own log. */
const line = z.object({
  protocol: z
    .union([z.object({ deltaProtocol: protocol }), z.object({ minReaderVersion: z.number() })])
    .nullish(),
  metaData: z.union([z.object({ deltaMetadata: plainMetadata }), plainMetadata]).nullish(),
  file: z.union([deltaFile, plainFile]).nullish(),
  endStreamAction: z
    .object({
      nextPageToken: z.string().nullish(),
      refreshToken: z.string().nullish(),
      errorMessage: z.string().nullish(),
    })
    .nullish(),
});

export interface SharedFile {
  id: string;
  /** Several files may keep their deletion vectors in one. */
  vectorId: string;
  /** Its path is a signed link, as is its deletion vector's. */
  add: Add;
}

/** What a server says about a table: its metadata alone, or with one page of its files. */
export interface TableReply {
  format: 'delta' | 'parquet';
  /** A shared view has none. */
  version: number | undefined;
  protocol: Protocol;
  metadata: Metadata;
  files: SharedFile[];
  nextPageToken: string | undefined;
  refreshToken: string | undefined;
}

export async function readTableReply(reply: Response, service: Service): Promise<TableReply> {
  const texts = (await reply.text()).split('\n').filter((text) => text.trim());
  const lines = texts.map((text) => parseReply(text, line, service));
  const end = lines.find((each) => each.endStreamAction)?.endStreamAction;
  // The status was sent before the server failed.
  if (end?.errorMessage)
    throw new MalformedReplyError(`broke off its reply: ${service.quote(end.errorMessage)}`);

  const needs = lines.find((each) => each.protocol)?.protocol;
  const described = lines.find((each) => each.metaData)?.metaData;
  const promisedEnd = /includeendstreamaction=true/i.test(
    reply.headers.get('delta-sharing-capabilities') ?? '',
  );
  if (!needs || !described || (promisedEnd && !end))
    throw new MalformedReplyError('sent a reply that was cut short.');
  if ('minReaderVersion' in needs && needs.minReaderVersion > 1)
    throw new WorkError(
      `${service.name} needs Delta Sharing reader version ${needs.minReaderVersion}, which Millrace does not support.`,
    );

  const version = reply.headers.get('delta-table-version') ?? '';
  const {
    partitionColumns = [],
    format = { provider: 'parquet', options: {} },
    ...metadata
  } = 'deltaMetadata' in described ? described.deltaMetadata : described;
  return {
    format: 'deltaProtocol' in needs ? 'delta' : 'parquet',
    version: /^\d+$/.test(version) ? Number(version) : undefined,
    protocol: 'deltaProtocol' in needs ? needs.deltaProtocol : { minReaderVersion: 1, minWriterVersion: 1 },
    metadata: { ...metadata, partitionColumns, format },
    files: lines.flatMap(({ file }) => (file ? sharedFile(file) : [])),
    nextPageToken: end?.nextPageToken || undefined,
    refreshToken: end?.refreshToken || undefined,
  };
}

function sharedFile(file: z.output<typeof deltaFile | typeof plainFile>): SharedFile {
  const unused = { modificationTime: 0, dataChange: true };
  if ('url' in file) return { id: file.id, vectorId: file.id, add: { ...file, ...unused, path: file.url } };
  return {
    id: file.id,
    vectorId: file.deletionVectorFileId ?? file.id,
    add: { ...file.deltaSingleAction.add, ...unused },
  };
}
