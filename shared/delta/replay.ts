import { WorkError } from '../base/errors.ts';
import {
  type Action,
  type Add,
  decodePath,
  type Metadata,
  type Protocol,
  type Remove,
  type Txn,
} from './actions.ts';

/** What the log says at one version, in its own terms. Files are keyed by decoded path, oldest first. */
export interface LogState {
  version: number;
  protocol: Protocol;
  metadata: Metadata;
  adds: ReadonlyMap<string, Add>;
  /** Not all of them, where the state began with a checkpoint: see `allRemoves`. */
  removes: ReadonlyMap<string, Remove>;
  earlierRemoves?: () => Promise<Action[]>;
  /** The checkpoint whose tombstones are not among `removes`, or -1 if all are. Undefined if that is not known. */
  removesAfter?: number;
  /** The state began with a cached one, so it has no `earlierRemoves`. */
  lacksRemoves?: boolean;
  txns: ReadonlyMap<string, Txn>;
}

/** The state that these actions lead to. The base is left as it was. */
export function replay(
  base: LogState | undefined,
  actions: readonly Action[],
  version: number,
  table: string,
): LogState {
  let protocol = base?.protocol;
  let metadata = base?.metadata;
  const adds = new Map(base?.adds);
  const removes = new Map(base?.removes);
  const txns = new Map(base?.txns);
  for (const action of actions) {
    protocol = action.protocol ?? protocol;
    metadata = action.metaData ?? metadata;
    if (action.txn) txns.set(action.txn.appId, action.txn);
    if (action.remove) {
      const path = decodePath(action.remove.path);
      adds.delete(path);
      removes.set(path, action.remove);
    }
    if (action.add) {
      const path = decodePath(action.add.path);
      removes.delete(path);
      adds.set(path, action.add);
    }
  }
  if (!protocol || !metadata) {
    throw new WorkError(
      `The log of ${table} has no ${protocol ? 'metaData' : 'protocol'} at version ${version}.`,
    );
  }
  const { earlierRemoves, lacksRemoves } = base ?? {};
  const removesAfter = base ? base.removesAfter : -1;
  return { version, protocol, metadata, adds, removes, earlierRemoves, removesAfter, lacksRemoves, txns };
}

/** Every file that has left the table, as far as its log remembers. */
export async function allRemoves({ adds, removes, earlierRemoves }: LogState): Promise<Map<string, Remove>> {
  const earlier = ((await earlierRemoves?.()) ?? []).flatMap(({ remove }): [string, Remove][] =>
    remove ? [[decodePath(remove.path), remove]] : [],
  );
  return new Map([...earlier.filter(([path]) => !adds.has(path)), ...removes]);
}
