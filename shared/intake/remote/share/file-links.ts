import { WorkError } from '../../../base/errors.ts';
import type { Add } from '../../../delta/actions.ts';
import { RequestRejectedError } from '../service.ts';
import type { SignedLink } from '../signed-link.ts';
import type { FileQuery, SharedTable } from './shared-table.ts';
import type { SharedFile, TableReply } from './table-reply.ts';

/** The links to the files of one version. They go by the files' ids, which outlast a link and are no secret. */
export class FileLinks {
  /** The files, with keys in the place of their links. */
  readonly files: Add[];
  private links: Promise<Map<string, SignedLink>>;

  constructor(
    private readonly table: SharedTable,
    private readonly listing: TableReply,
    private readonly query: FileQuery,
  ) {
    this.files = listing.files.map(withKeys);
    this.links = Promise.resolve(linksOf(listing));
  }

  /** Links expire together, so one renewal serves every download that hit an expired one. */
  async get(key: string, expired?: SignedLink): Promise<SignedLink> {
    const current = this.links;
    const link = (await current).get(key);
    if (!link) throw new WorkError(`The share of ${this.table.name} gives no link to a file that it names.`);
    if (link !== expired) return link;
    if (this.links === current) this.links = this.renew();
    return this.get(key);
  }

  /** A plain query gives the latest version, which will do only while that is still ours. */
  private async renew(): Promise<Map<string, SignedLink>> {
    const { format, version, refreshToken, files } = this.listing;
    const queries = [
      ...(refreshToken ? [{ refreshToken }] : []),
      this.query,
      ...(version === undefined ? [] : [{ version }]),
    ];
    for (const query of queries) {
      const fresh = await this.table.files(format, query).catch((error: unknown) => {
        // A refresh token expires too, and a version can be asked for only where history is shared.
        if (query === this.query || !(error instanceof RequestRejectedError)) throw error;
      });
      const ids = new Set(fresh?.files.map(({ id }) => id));
      if (fresh && fresh.version === version && files.every(({ id }) => ids.has(id))) return linksOf(fresh);
    }
    throw new WorkError(
      `The links to ${this.table.name} expired, and the table has changed since. The next poll starts again.`,
    );
  }
}

function withKeys({ id, vectorId, add }: SharedFile): Add {
  const vector = add.deletionVector;
  const deletionVector =
    vector?.storageType === 'p' ? { ...vector, pathOrInlineDv: `vector ${vectorId}` } : vector;
  return { ...add, path: `data ${id}`, deletionVector };
}

function linksOf({ files }: TableReply): Map<string, SignedLink> {
  const links = new Map<string, SignedLink>();
  for (const file of files) {
    const { path, size, deletionVector: vector } = file.add;
    links.set(`data ${file.id}`, { url: path, size });
    if (vector?.storageType === 'p') links.set(`vector ${file.vectorId}`, { url: vector.pathOrInlineDv });
  }
  return links;
}
