import { randomUUID } from 'node:crypto';
import { Client, credentials, Metadata } from '@grpc/grpc-js';
import { StorageError } from '../../base/errors.ts';
import type { Endpoint } from './endpoint.ts';
import { toMillraceError } from './failures.ts';
import { type Method, type Reply, wire } from './protocol.ts';
import { sessionSettings } from './session-settings.ts';

const INTERRUPT_ALL = 1;
const SET_UP_MS = 120_000;
const FAREWELL_MS = 5000;

/** One session on a Spark Connect server. It connects when first used. */
export class SparkSession {
  private readonly client: Client;
  private readonly headers = new Metadata();
  private readonly identity: object;
  private readonly closing = new AbortController();
  private serverSession: string | undefined;

  constructor(
    private readonly endpoint: Endpoint,
    private readonly stopping?: AbortSignal,
  ) {
    const { address, usesTls, isLoopback, token, headers, userId } = endpoint;
    this.client = new Client(
      `dns:${address}`,
      usesTls ? credentials.createSsl() : credentials.createInsecure(),
      {
        'grpc.max_receive_message_length': 128 * 2 ** 20,
        'grpc.enable_http_proxy': isLoopback ? 0 : 1,
        'grpc.use_local_subchannel_pool': 1,
        // Notices a connection that died in silence. A server hangs up on pings less than five minutes apart.
        'grpc.keepalive_time_ms': 310_000,
      },
    );
    for (const [key, value] of Object.entries(headers)) this.headers.set(key, value);
    if (token) this.headers.set('authorization', `Bearer ${token}`);
    this.identity = { sessionId: randomUUID(), userContext: { userId }, clientType: 'millrace' };
  }

  /** Runs a plan, and gives its rows as Arrow streams. If that fails, Spark is left running nothing. */
  async execute(plan: object): Promise<Uint8Array[]> {
    const signal = AbortSignal.any([this.closing.signal, this.stopping ?? this.closing.signal]);
    try {
      if (this.serverSession === undefined) {
        const pairs = Object.entries(sessionSettings).map(([key, value]) => ({ key, value }));
        const [reply] = await this.call('Config', { operation: { set: { pairs } } }, SET_UP_MS, signal);
        this.serverSession = reply?.serverSession ?? '';
      }
      return await this.run(plan, signal);
    } catch (error) {
      await this.farewell('Interrupt', { interruptType: INTERRUPT_ALL });
      signal.throwIfAborted();
      throw toMillraceError(error, this.endpoint);
    }
  }

  /** Ends the session, and with it any query that is running. */
  async close(): Promise<void> {
    this.closing.abort(new StorageError('The work on Spark was cancelled.'));
    await this.farewell('ReleaseSession', {});
    this.client.close();
  }

  /**
   * Spark would run a plain execution to its end for a client that has gone. One that can be reattached
   * has its stream ended every few minutes, and is stopped if nobody comes back for the rest.
   */
  private async run(plan: object, signal: AbortSignal): Promise<Uint8Array[]> {
    const operationId = randomUUID();
    const requestOptions = [{ reattachOptions: { reattachable: true } }];
    // A restarted server would quietly start a session without our settings. Naming the old one makes it refuse.
    const request = { plan, operationId, requestOptions, serverSession: this.serverSession || undefined };
    let replies = await this.call('ExecutePlan', request, Infinity, signal);
    while (!replies.some(({ resultComplete }) => resultComplete)) {
      const rest = { operationId, lastResponseId: replies.at(-1)?.responseId };
      replies = replies.concat(await this.call('ReattachExecute', rest, Infinity, signal));
    }
    await this.farewell('ReleaseExecute', { operationId, releaseAll: {} });
    return replies.flatMap(({ arrowBatch }) => arrowBatch?.data ?? []);
  }

  /** A call whose failure changes nothing: the server cleans up by itself in the end. */
  private async farewell(method: Method, request: object): Promise<void> {
    if (this.serverSession !== undefined) await this.call(method, request, FAREWELL_MS).catch(() => {});
  }

  private async call(method: Method, request: object, ms: number, signal?: AbortSignal): Promise<Reply[]> {
    signal?.throwIfAborted();
    const options = { deadline: Date.now() + ms };
    const stream = this.client.makeServerStreamRequest(
      ...wire(method),
      { ...this.identity, ...request },
      this.headers,
      options,
    );
    const cancel = (): void => stream.cancel();
    signal?.addEventListener('abort', cancel);
    try {
      const replies: Reply[] = [];
      for await (const reply of stream) replies.push(reply);
      return replies;
    } finally {
      signal?.removeEventListener('abort', cancel);
    }
  }
}
