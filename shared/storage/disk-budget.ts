import { type Environment, readSettings, resourceSettings } from '../base/settings.ts';
import { grouped } from '../base/wording.ts';

/** How the local disk is shared out where the lake's files cannot be read in place. */
export interface DiskBudget {
  /** All that Millrace may use. */
  totalBytes: number;
  /** The most that is downloaded at once. The rest is for what is made of it, and for spill. */
  inputBytes: number;
  /** The size of the parts in which a larger input is worked through. */
  partBytes: number;
}

export function diskBudget(env: Environment): DiskBudget {
  const { MILLRACE_SCRATCH_MB, MILLRACE_CACHE_MB } = readSettings(resourceSettings, env);
  const totalBytes = (MILLRACE_SCRATCH_MB + MILLRACE_CACHE_MB) * 2 ** 20;
  return { totalBytes, inputBytes: totalBytes / 3, partBytes: totalBytes / 12 };
}

export function megabytes(bytes: number): string {
  return `${grouped(Math.ceil(bytes / 2 ** 20))} MB`;
}

/** The budget in words, for an error. */
export function diskAllowance({ totalBytes }: DiskBudget): string {
  return `the ${megabytes(totalBytes)} of disk that MILLRACE_SCRATCH_MB and MILLRACE_CACHE_MB allow together`;
}
