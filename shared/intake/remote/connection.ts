import { UsageError } from '../../base/errors.ts';
import type { RemoteContext } from './remote.ts';

/** The secret in the variable that `config.connection` names, if it names one. */
export function connectionOf({ source, env }: RemoteContext): string | undefined {
  const variable = source.config.connection;
  if (!variable) return undefined;
  if (env[variable]) return env[variable];
  throw new UsageError(`The source ${source.name} needs the setting ${variable}, which is not set.`);
}
