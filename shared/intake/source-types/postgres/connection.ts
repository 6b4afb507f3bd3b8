import pg from 'pg';
import { messageOf } from '../../../base/errors.ts';
import { isLoopback } from '../../../base/network.ts';
import { TransientError } from '../../../catalog/define-source.ts';

/** Settings under which every value has one text, whatever the server's or the role's defaults are. */
const PLAIN_OUTPUT = `SET LOCAL TimeZone = 'UTC'; SET LOCAL DateStyle = 'ISO, YMD'; SET LOCAL extra_float_digits = 3;
  SET LOCAL IntervalStyle = 'iso_8601'; SET LOCAL client_encoding = 'UTF8'; SET LOCAL synchronize_seqscans = off`;

export const APPLICATION = 'millrace';

/** A client for a URL as libpq reads it, except that another machine is reached over verified TLS by default. */
export function clientFor(secret: string | undefined): pg.Client {
  const url = URL.parse(secret ?? '');
  if (!url || !/^postgres(ql)?:$/.test(url.protocol) || !url.hostname)
    throw new Error(
      'its connection must be a URL such as postgresql://USER:PASSWORD@HOST/DATABASE, with special characters percent-encoded.',
    );
  const { searchParams } = url;
  if (!searchParams.has('sslmode'))
    searchParams.set(
      'sslmode',
      isLoopback(searchParams.get('host') ?? url.hostname) ? 'disable' : 'verify-full',
    );
  searchParams.set('uselibpqcompat', 'true');
  const client = new pg.Client({
    connectionString: url.href,
    application_name: APPLICATION,
    connectionTimeoutMillis: 30_000,
    keepAlive: true,
  });
  // A lost connection fails the running query too. Without a listener it would also end the process.
  client.on('error', () => {});
  return client;
}

export async function beginReading(
  client: pg.Client,
  isolation: 'READ COMMITTED' | 'REPEATABLE READ',
): Promise<void> {
  await client.query(`BEGIN ISOLATION LEVEL ${isolation} READ ONLY; ${PLAIN_OUTPUT}`);
}

/** Tells a server that is away, busy or restarting from a wrong password, certificate or query. */
export function classified(error: unknown): Error {
  const { code = '' } = error as { code?: string };
  // A host with several addresses fails with an AggregateError, which has a code and no message.
  const message = `PostgreSQL: ${messageOf(error) || code}`;
  const mayPass =
    error instanceof pg.DatabaseError
      ? /^(08|53|57P|40)/.test(code)
      : /^E(CONN|HOST|NET|PIPE|TIMEDOUT|AI_AGAIN)/.test(code) ||
        /terminated|timeout|not queryable/i.test(message);
  return mayPass ? new TransientError(message) : new Error(message);
}
