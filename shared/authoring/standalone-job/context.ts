import { WorkError } from '../../base/errors.ts';
import type { DuckDb } from '../../engine/duckdb/connection.ts';
import type { Engine } from '../../engine/engine.ts';
import { type CheckResult, describeFindings } from '../../quality/run-checks.ts';
import type { Mounts } from '../../storage/mounts.ts';
import type { Workspace } from '../../workspace.ts';

/** What a job that is run by itself works with. */
export interface StandaloneContext {
  /** The project, over a lake that is thrown away afterwards. */
  scratch: Workspace;
  duckdb: DuckDb;
  /** Reads and writes the scratch lake, and whatever is mounted. */
  engine: Engine;
  mounts: Mounts;
  warn(message: string): void;
}

/** Reports the checks that warned, and stops the job if one failed. */
export function enforceChecks({ warn }: StandaloneContext, subject: string, results: CheckResult[]): void {
  for (const warning of describeFindings(results, 'warned')) warn(`${subject}: ${warning}`);
  const failures = describeFindings(results, 'failed');
  if (failures.length > 0) throw new WorkError(`${subject}: ${failures.join('; ')}. Nothing was written.`);
}
