import { z } from 'zod';
import { UsageError } from '../../base/errors.ts';
import { isLoopback } from '../../base/network.ts';
import { type Environment, readSettings } from '../../base/settings.ts';

/** A Spark Connect server, and how to sign in there. */
export interface Endpoint {
  /** Host and port. Holds no secret. */
  address: string;
  isLoopback: boolean;
  usesTls: boolean;
  userId: string;
  token: string | undefined;
  /** Sent with every call, such as a Databricks cluster's id. */
  headers: Record<string, string>;
}

const optional = z.string().trim().optional();

export const sparkSettings = z.object({
  SPARK_REMOTE: optional,
  DATABRICKS_HOST: optional,
  DATABRICKS_TOKEN: optional,
  DATABRICKS_CLUSTER_ID: optional,
  MILLRACE_SPARK_TABLES: optional,
});

export const HOW_TO_CONFIGURE =
  'set SPARK_REMOTE, or DATABRICKS_HOST, DATABRICKS_TOKEN and DATABRICKS_CLUSTER_ID';

export function hasSpark(env: Environment): boolean {
  return Boolean(env.SPARK_REMOTE?.trim() || env.DATABRICKS_CLUSTER_ID?.trim());
}

/** Gives nothing if no Spark is configured. No error repeats a setting's value, which may hold a token. */
export function sparkEndpoint(env: Environment): Endpoint | undefined {
  const settings = readSettings(sparkSettings, env);
  // DATABRICKS_TOKEN is for DATABRICKS_HOST alone, so it is not used here.
  if (settings.SPARK_REMOTE) return checked(parseRemote(settings.SPARK_REMOTE));

  const { DATABRICKS_HOST: host, DATABRICKS_TOKEN: token, DATABRICKS_CLUSTER_ID: cluster } = settings;
  if (!cluster) return undefined;
  if (!host || !token)
    throw new UsageError('DATABRICKS_CLUSTER_ID needs DATABRICKS_HOST and DATABRICKS_TOKEN too.');
  const [, name, port = '443'] = /^(?:https:\/\/)?([\w.-]+)(?::(\d+))?(?:\/.*)?$/i.exec(host) ?? [];
  if (!name)
    throw new UsageError('DATABRICKS_HOST is wrong: expected https:// and the name of the workspace.');
  const headers = { 'x-databricks-cluster-id': cluster };
  return checked({ ...place(name, port), usesTls: true, userId: 'millrace', token, headers });
}

function parseRemote(remote: string): Endpoint {
  const [, host, port = '15002', list = ''] =
    /^sc:\/\/([\w.-]+|\[[\da-f:]+\])(?::(\d+))?\/?((?:;[\w.-]+=[^;]*)*);?$/i.exec(remote) ?? [];
  if (!host || /%(?![\da-f]{2})/i.test(list))
    throw new UsageError(
      'SPARK_REMOTE is wrong: expected sc://HOST:PORT, or sc://HOST:PORT/;use_ssl=true;token=TOKEN.',
    );
  const parameters = new URLSearchParams(
    list.replace(/[+&]/g, encodeURIComponent).replaceAll(';', '&').slice(1),
  );
  const { token, use_ssl: ssl, user_id: userId = 'millrace', ...others } = Object.fromEntries(parameters);
  const ignored = ['user_agent', 'session_id', 'grpc_max_message_size'];
  const headers = Object.fromEntries(Object.entries(others).filter(([key]) => !ignored.includes(key)));
  const where = place(host, port);
  // A token never leaves this machine in the clear.
  const usesTls = ssl?.toLowerCase() === 'true' || (!!token && !where.isLoopback);
  return { ...where, usesTls, userId, token, headers };
}

function place(host: string, port: string): Pick<Endpoint, 'address' | 'isLoopback'> {
  return { address: `${host}:${port}`, isLoopback: isLoopback(host.toLowerCase()) };
}

/** gRPC would refuse such a header with an error that quotes it. */
function checked(endpoint: Endpoint): Endpoint {
  if ([endpoint.token ?? '', ...Object.values(endpoint.headers)].every((value) => /^[ -~]*$/.test(value)))
    return endpoint;
  throw new UsageError("Spark's token or cluster id holds a character that a header cannot carry.");
}
