import { NotFoundError, WorkError } from '../../base/errors.ts';

/** The files of a log that together give one version. */
export interface LogSegment {
  version: number;
  /** All the parts of one checkpoint, or none. */
  checkpoint: string[];
  /** The entries after it, in order. */
  entries: string[];
  /** The file that made this version. */
  newest: string;
}

const entryName = /^\d{20}\.json$/;
const checkpointName =
  /^(\d{20})\.checkpoint\.(?:parquet|\d{10}\.(\d{10})\.parquet|[\da-f-]{36}\.(?:json|parquet))$/i;

const versionOf = (name: string): number => Number(name.slice(0, 20));

/** Picks the files for a version, or else the latest, from the names in `_delta_log`. */
export function logSegment(names: readonly string[], table: string, wanted?: number): LogSegment {
  const entries = new Map(
    names.filter((name) => entryName.test(name)).map((name) => [versionOf(name), name]),
  );
  const checkpoints = wholeCheckpoints(names);
  const latest = [...entries.keys(), ...checkpoints.keys()].reduce((a, b) => Math.max(a, b), -1);
  if (latest < 0) throw new NotFoundError(`There is no Delta table at ${table}: it has no _delta_log.`);
  const version = wanted ?? latest;
  if (version > latest)
    throw new NotFoundError(`${table} has no version ${version}. Its latest is ${latest}.`);

  const after: string[] = [];
  let at = version;
  for (; at >= 0 && !checkpoints.has(at); at--) {
    const entry = entries.get(at);
    if (entry) after.push(entry);
    else if (version < latest && ![...entries.keys()].some((kept) => kept < at))
      throw new NotFoundError(`Version ${version} of ${table} is no longer kept.`);
    else throw new WorkError(`The log of ${table} has a gap: version ${at} is missing.`);
  }
  const checkpoint = checkpoints.get(at) ?? [];
  return {
    version,
    checkpoint,
    entries: after.reverse(),
    newest: entries.get(version) ?? String(checkpoint[0]),
  };
}

/** A writer that died may have left some parts of a checkpoint and not the others. */
function wholeCheckpoints(names: readonly string[]): Map<number, string[]> {
  const found = new Map<string, string[]>();
  const whole = new Map<number, string[]>();
  for (const name of names) {
    const [, version, partCount] = checkpointName.exec(name) ?? [];
    if (!version) continue;
    const key = partCount ? `${version}/${partCount}` : name;
    const parts = [...(found.get(key) ?? []), name];
    found.set(key, parts);
    if (parts.length === Number(partCount ?? 1)) whole.set(Number(version), parts);
  }
  return whole;
}
