// A loopback proxy before Azurite that records every request, and can delay it as a network would.
import { once } from 'node:events';
import { Agent, createServer, type IncomingMessage, request, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { type Azurite, startAzurite } from '../test/support/azurite.ts';

export interface StorageRequest {
  /** An HTTP method, or LIST. */
  verb: string;
  /** In the lake. For a listing, the folder. */
  path: string;
  /** The length of the longest chain that ends here, in which each request was sent after the last was answered. */
  depth: number;
  status?: number;
}

export const longestChain = (requests: StorageRequest[]): number =>
  Math.max(0, ...requests.map(({ depth }) => depth));

export class StorageProxy {
  private requests: StorageRequest[] = [];
  private answeredDepth = 0;
  private delayMs = 0;
  private readonly agent = new Agent({ keepAlive: true });
  private readonly server = createServer((incoming, reply) => this.forward(incoming, reply));

  private constructor(private readonly azurite: Azurite) {}

  static async use<T>(work: (proxy: StorageProxy) => Promise<T>): Promise<T> {
    const proxy = new StorageProxy(await startAzurite());
    try {
      await once(proxy.server.listen(0, '127.0.0.1'), 'listening');
      return await work(proxy);
    } finally {
      proxy.server.close();
      proxy.server.closeAllConnections();
      proxy.agent.destroy();
      await proxy.azurite.stop();
    }
  }

  get connectionString(): string {
    const { port } = this.server.address() as AddressInfo;
    return this.azurite.connectionString.replace(new URL(this.azurite.url).host, `127.0.0.1:${port}`);
  }

  /** The requests that some work makes, each held back for `delayMs`. */
  async record(work: () => Promise<unknown>, delayMs = 0): Promise<StorageRequest[]> {
    this.requests = [];
    this.answeredDepth = 0;
    this.delayMs = delayMs;
    try {
      await work();
      return [...this.requests];
    } finally {
      this.delayMs = 0;
    }
  }

  private forward(incoming: IncomingMessage, reply: ServerResponse): void {
    const { method = '', headers } = incoming;
    const url = new URL(incoming.url ?? '', this.azurite.url);
    const path = decodeURIComponent(url.pathname).split('/').slice(2).join('/');
    const isListing = url.searchParams.get('comp') === 'list';
    const recorded: StorageRequest = {
      verb: isListing ? 'LIST' : method,
      path: isListing ? `${path}/${url.searchParams.get('prefix') ?? ''}` : path,
      depth: this.answeredDepth + 1,
    };
    this.requests.push(recorded);
    const send = (): void => {
      const options = { method, headers, path: incoming.url, agent: this.agent };
      const outgoing = request(this.azurite.url, options, (answer) => {
        recorded.status = answer.statusCode;
        this.answeredDepth = Math.max(this.answeredDepth, recorded.depth);
        answer.pipe(reply.writeHead(answer.statusCode ?? 500, answer.headers));
      });
      incoming.pipe(outgoing.on('error', () => reply.destroy()));
    };
    if (this.delayMs > 0) setTimeout(send, this.delayMs);
    else send();
  }
}
