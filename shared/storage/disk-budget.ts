import { type Environment, readSettings, resourceSettings } from '../base/settings.ts';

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
