import { fingerprint } from '../base/fingerprint.ts';
import type { Entry } from '../storage/store.ts';
import { type Delivery, rawPathOf } from './ledger.ts';

/** The name of a delivery whose parts lie in the source's own folder. */
const ROOT = './';

/** A folder in landing that holds one table, and so is one delivery. */
export interface PartFolder {
  /** Its path below the source's folder, with a final slash. */
  name: string;
  /** `unfinished`: it has no _SUCCESS yet. `delta`: only its log says which of its files count. */
  kind: 'complete' | 'unfinished' | 'delta';
  /** Each with its path below this folder, in the order of those. */
  parts: (Entry & { name: string })[];
  marker: Entry | undefined;
}

export function isSuccessMarker(path: string): boolean {
  return path.endsWith('/_SUCCESS');
}

export function isUnfinished({ folder }: { folder?: PartFolder }): boolean {
  return folder?.kind === 'unfinished';
}

/** The stored files that make up a landed file or folder. The marker is first: a folder must lose it before any part. */
export function entriesOf(landed: Entry & { folder?: PartFolder }): Entry[] {
  const { folder } = landed;
  return folder ? [...(folder.marker ? [folder.marker] : []), ...folder.parts] : [landed];
}

/** As Spark, Hadoop, Arrow and Delta writers name their files. */
const partName = /(^|\/)part-([rm]-)?\d[^/]*$/;
const partitionsAndName = /([^/=]+=[^/]*\/)*[^/]*$/;

interface Listing {
  /** The source's landing folder. */
  root: string;
  /** All that lies there, markers and logs included. */
  listed: Entry[];
  /** The data files among those. */
  files: Entry[];
  ledger: Delivery[];
  isWholeTable: boolean;
}

/** Puts one entry in the place of each folder's parts. Its ETag changes when any part's does. */
export function groupParts({
  root,
  listed,
  files,
  ledger,
  isWholeTable,
}: Listing): (Entry & { folder?: PartFolder })[] {
  const below = ({ path }: Entry): string => path.slice(root.length);
  const foldersWith = (pattern: RegExp): Map<string, Entry> =>
    new Map(
      listed.flatMap(
        (entry) =>
          pattern
            .exec(below(entry))
            ?.slice(1)
            .map((folder = '') => [folder || ROOT, entry] as const) ?? [],
      ),
    );
  const markers = foldersWith(/^(.*\/)?_SUCCESS$/);
  const deltaTables = foldersWith(/^(.*?\/)??_delta_log\//);
  // A Spark stream writes each part whole, and never a marker.
  const streams = foldersWith(/^(.*?\/)??_spark_metadata\//);
  const recorded = new Map(ledger.map((delivery) => [rawPathOf(delivery), delivery]));

  const folderOf = (path: string): string | undefined => {
    const home = path.replace(partitionsAndName, '');
    const around = [...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index + 1)).reverse();
    // Other files are dropped into the source's own folder too, so only what is named as a part belongs to it.
    if (home === '' && partName.test(path)) around.push(ROOT);
    const found =
      around.find((folder) => deltaTables.has(folder)) ??
      around.find((folder) => markers.has(folder)) ??
      around.find((folder) => recorded.has(folder));
    const isAwaited =
      home !== '' && partName.test(path) && !home.startsWith('_queued-') && !streams.has(home);
    return found ?? (isAwaited ? home : undefined);
  };
  const groups = new Map<string | undefined, Entry[]>();
  for (const file of files) {
    const name = folderOf(below(file));
    groups
      .set(name, groups.get(name) ?? [])
      .get(name)
      ?.push(file);
  }

  const latest = ledger.at(-1);
  return [...groups].flatMap(([name, members]) => {
    if (name === undefined) return members;
    const marker = markers.get(name);
    const kind = deltaTables.has(name) ? 'delta' : marker ? 'complete' : 'unfinished';
    // Files that were taken in one by one stay so, unless the last of them now passes for the whole table.
    const taken = members.filter((file) => recorded.get(below(file))?.size === file.size);
    const hidesOthers =
      isWholeTable && members.length > 1 && members.some((file) => below(file) === latest?.file);
    if (!recorded.has(name) && taken.length === members.length && !(hidesOthers && kind === 'complete'))
      return members;

    const parts = members.map((file) => ({
      ...file,
      name: below(file).slice(name === ROOT ? 0 : name.length),
    }));
    return {
      path: marker?.path ?? root + (name === ROOT ? '' : name),
      size: parts.reduce((sum, { size }) => sum + size, 0),
      etag: fingerprint([kind, parts.map((part) => [part.name, part.etag])]),
      modifiedAt: parts.reduce((time, { modifiedAt }) => Math.max(time, modifiedAt), marker?.modifiedAt ?? 0),
      writer: marker?.writer,
      folder: { name, kind, parts, marker },
    };
  });
}

/** A part's path below the source's folder. */
export function partPath(folder: string, part: string): string {
  return folder === ROOT ? part : folder + part;
}
