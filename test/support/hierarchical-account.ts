import { once } from 'node:events';
import { createServer, type IncomingMessage, request as send } from 'node:http';
import { posix } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { BlobServiceClient } from '@azure/storage-blob';
import { openStore } from '../../shared/storage/open-store.ts';
import { type Azurite, startAzurite } from './azurite.ts';

interface Reply {
  status: number;
  headers: object;
  body?: Buffer | string;
}

const refusal = (status: number, code: string): Reply => ({ status, headers: { 'x-ms-error-code': code } });

/** The directories that hold a path, without its container. */
function parentsOf(path: string): string[] {
  const parent = posix.dirname(path);
  return parent.includes('/') ? [parent, ...parentsOf(parent)] : [];
}

/**
 * Azurite behind a loopback proxy that adds what a hierarchical namespace does, so the real client and
 * store are tested. A write makes its directories, which are listed as blobs and outlive their files. A
 * directory is deleted only when empty, and never with `x-ms-delete-snapshots`. No path is both a file
 * and a directory. A Data Lake writer may flush a part of a file long before it closes it.
 */
export class HierarchicalAccount {
  /** Each directory, with the time at which it was made. */
  readonly directories = new Map<string, Date>();
  /** Answers in the service's place where it gives a status and an error code. */
  refuse: (method: string, path: string) => [number, string] | undefined = () => undefined;
  connectionString = '';
  private readonly files = new Set<string>();
  private readonly unclosed = new Set<string>();
  private readonly server = createServer(async (request, response) => {
    const { status, headers, body } = await this.answer(request).catch(() => refusal(500, 'InternalError'));
    response.writeHead(status, headers).end(body);
  });

  private constructor(private readonly azurite: Azurite) {}

  static async start() {
    const account = new HierarchicalAccount(await startAzurite());
    await once(account.server.listen(0, '127.0.0.1'), 'listening');
    const { host } = new URL(account.azurite.url);
    const own = `127.0.0.1:${account.server.address().port}`;
    account.connectionString = account.azurite.connectionString.replace(host, own);
    return account;
  }

  async stop() {
    this.server.close();
    this.server.closeAllConnections();
    await this.azurite.stop();
  }

  async emptyStore() {
    const service = BlobServiceClient.fromConnectionString(this.azurite.connectionString);
    for await (const { name } of service.listContainers()) await service.deleteContainer(name);
    for (const known of [this.directories, this.files, this.unclosed]) known.clear();
    this.refuse = () => undefined;
    return openStore(this.connectionString, {});
  }

  /** Flushes as a Data Lake writer does. `text` is all of the file so far, and every reader sees it. */
  async flush(path: string, text: string, { close = false } = {}) {
    const [name, ...rest] = path.split('/');
    const container = BlobServiceClient.fromConnectionString(this.connectionString).getContainerClient(name);
    await container.createIfNotExists();
    this.unclosed.add(path);
    await container.getBlockBlobClient(rest.join('/')).uploadData(Buffer.from(text));
    if (close) this.unclosed.delete(path);
  }

  /** Whether Event Grid, with the deployment's filter, has announced a file as it stands. For the local host. */
  readonly isAnnounced = (path: string) => !this.unclosed.has(path);

  private async answer(request: IncomingMessage): Promise<Reply> {
    const { method = '', headers } = request;
    const { pathname, searchParams } = new URL(request.url, this.azurite.url);
    const path = decodeURIComponent(pathname).split('/').slice(2).join('/');
    const body = await buffer(request);
    const refused = this.refuse(method, path);
    if (refused) return refusal(...refused);
    if (this.directories.has(path)) return this.answerForDirectory(method, path, headers);
    if (method === 'PUT' && parentsOf(path).some((parent) => this.files.has(parent)))
      return refusal(409, 'PathConflict');

    const reply = await this.forward(request, body);
    if (reply.status >= 300) return reply;
    if (searchParams.get('comp') === 'list')
      return this.withDirectories(reply, path, searchParams.get('prefix') ?? '');
    if (method === 'DELETE') this.files.delete(path);
    if (method === 'PUT' && path.includes('/') && searchParams.get('comp') !== 'block') {
      this.files.add(path);
      for (const parent of parentsOf(path))
        if (!this.directories.has(parent)) this.directories.set(parent, new Date());
    }
    return reply;
  }

  private answerForDirectory(method: string, path: string, headers: object): Reply {
    if (method === 'PUT') return refusal(409, 'PathConflict');
    if (method !== 'DELETE') {
      const facts = { etag: '"0x1"', 'content-length': 0, 'x-ms-meta-hdi_isfolder': 'true' };
      return { status: 200, headers: facts };
    }
    if (headers['x-ms-delete-snapshots']) return refusal(400, 'OperationNotSupportedOnDirectory');
    if ([...this.files, ...this.directories.keys()].some((each) => each.startsWith(`${path}/`)))
      return refusal(409, 'DirectoryIsNotEmpty');
    this.directories.delete(path);
    return { status: 202, headers: {} };
  }

  private withDirectories({ status, body }: Reply, container: string, prefix: string): Reply {
    const listed = [...this.directories]
      .filter(([path]) => path.startsWith(`${container}/${prefix}`))
      .map(([path, madeAt]) => {
        const name = path.slice(container.length + 1).replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`);
        const facts = `<Last-Modified>${madeAt.toUTCString()}</Last-Modified><ResourceType>directory</ResourceType>`;
        return `<Blob><Name>${name}</Name><Properties>${facts}<Content-Length>0</Content-Length></Properties></Blob>`;
      });
    const xml = String(body)
      .replaceAll('</Properties>', '<ResourceType>file</ResourceType></Properties>')
      .replace('<Blobs/>', '<Blobs></Blobs>')
      .replace('</Blobs>', () => `${listed.join('')}</Blobs>`);
    return { status, headers: { 'content-type': 'application/xml' }, body: xml };
  }

  /** The Host header stays, since Azurite copies a blob only from its own address. */
  private async forward({ method, url, headers }: IncomingMessage, body: Buffer): Promise<Reply> {
    const { hostname, port } = new URL(this.azurite.url);
    const [reply] = await once(send({ hostname, port, method, path: url, headers }).end(body), 'response');
    return { status: reply.statusCode, headers: reply.headers, body: await buffer(reply) };
  }
}
