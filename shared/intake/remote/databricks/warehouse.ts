import { z } from 'zod';
import { StorageError, UsageError, WorkError } from '../../../base/errors.ts';
import { secureUrl } from '../../../base/network.ts';
import { readSettings } from '../../../base/settings.ts';
import type { RemoteContext } from '../remote.ts';
import { parseReply } from '../replies.ts';
import { RequestRejectedError, Service } from '../service.ts';
import { type Chunk, chunk, type Result, reply, type Statement } from './statement.ts';

/** A stopped warehouse takes minutes to start. A function in Azure has half an hour. */
const longestWaitMs = 20 * 60_000;
const longestPauseMs = 5000;

const needed = z.string({ error: 'a databricks source needs it, and it is not set' }).trim();
const settings = z.object({
  DATABRICKS_HOST: needed,
  DATABRICKS_TOKEN: needed,
  DATABRICKS_HTTP_PATH: needed.regex(
    /(^|\/)sql\/1\.0\/(warehouses|endpoints)\/\w+\/?(\?.*)?$/,
    "expected a SQL warehouse's path, such as /sql/1.0/warehouses/1234abcd",
  ),
});

/** The warehouse ran the statement, and it failed. */
export class StatementFailed extends WorkError {}

/** A SQL warehouse, through Databricks' Statement Execution API. */
export class Warehouse {
  private readonly service: Service;
  private readonly statements: string;
  private readonly token: string;
  private readonly id: string;

  constructor(private readonly context: RemoteContext) {
    const {
      DATABRICKS_HOST: host,
      DATABRICKS_TOKEN,
      DATABRICKS_HTTP_PATH,
    } = readSettings(settings, context.env);
    const url = secureUrl(host.includes('://') ? host : `https://${host}`, 'DATABRICKS_HOST');
    this.service = new Service(`Databricks at ${url.host}`, context);
    this.statements = `${url.origin}/api/2.0/sql/statements`;
    this.token = this.service.secret(DATABRICKS_TOKEN);
    this.id = String(/1\.0\/\w+\/(\w+)/.exec(DATABRICKS_HTTP_PATH)?.[1]);
  }

  /** Runs a statement to its end. Only Arrow keeps every type exact, and only links carry over 25 MiB. */
  async execute(statement: Statement, as: 'inline' | 'arrow'): Promise<Result> {
    const { catalog, schema } = this.context.source.config;
    const form =
      as === 'arrow'
        ? { disposition: 'EXTERNAL_LINKS', format: 'ARROW_STREAM' }
        : { disposition: 'INLINE', format: 'JSON_ARRAY' };
    const defaults = { catalog: catalog ?? undefined, schema: schema ?? undefined };
    let answer = await this.call('', reply, {
      ...statement,
      ...form,
      ...defaults,
      warehouse_id: this.id,
      wait_timeout: '30s',
      on_wait_timeout: 'CONTINUE',
    });
    const id = encodeURIComponent(answer.statement_id);

    for (let waited = 0; ['PENDING', 'RUNNING'].includes(answer.status.state); ) {
      if (waited >= longestWaitMs) await this.failRun(id, answer.status.state);
      const pause = Math.min(longestPauseMs, 250 + waited / 2);
      await this.context.pause(pause);
      waited += pause;
      answer = await this.call(`/${id}`, reply);
    }
    const { status, manifest, result = {} } = answer;
    if (status.state !== 'SUCCEEDED' || !manifest) {
      const reason = status.error?.message ?? `it ended as ${status.state}, with no result.`;
      throw new StatementFailed(`${this.service.name} did not run the query: ${this.service.quote(reason)}`);
    }
    if (manifest.truncated)
      throw new WorkError(
        `${this.service.name} gave only a part of the result, which is too large. Narrow the query.`,
      );
    return { ...manifest, id, first: result };
  }

  /** Each call gives a new link. */
  chunk({ id }: Result, index: number): Promise<Chunk> {
    return this.call(`/${id}/result/chunks/${index}`, chunk);
  }

  /** A statement left running would be billed. */
  private async failRun(id: string, state: string): Promise<never> {
    await this.call(`/${id}/cancel`, z.unknown(), {}).catch(() => {});
    const cause = state === 'PENDING' ? 'the warehouse had not started' : 'the query had not ended';
    throw new StorageError(
      `${this.service.name}: ${cause} after ${longestWaitMs / 60_000} minutes, so the query was cancelled.`,
    );
  }

  private async call<Schema extends z.ZodType>(
    path: string,
    schema: Schema,
    body?: object,
  ): Promise<z.output<Schema>> {
    const headers = { authorization: `Bearer ${this.token}`, 'content-type': 'application/json' };
    const request = {
      url: this.statements + path,
      headers,
      ...(body && { method: 'POST' as const, body: JSON.stringify(body) }),
    };
    try {
      return await this.service.call(request, async (answer) =>
        parseReply(await answer.text(), schema, this.service),
      );
    } catch (error) {
      const isAccess = error instanceof RequestRejectedError && [401, 403].includes(error.status);
      throw isAccess
        ? new UsageError(`${error.message} Check DATABRICKS_TOKEN, and that it may use the warehouse.`)
        : error;
    }
  }
}
