import { z } from 'zod';
import { NotFoundError, WorkError } from '../../../base/errors.ts';
import { suggest } from '../../../base/suggest.ts';
import { foreignFeatures } from '../../foreign-delta/copy-table.ts';
import { parseReply } from '../replies.ts';
import { RequestRejectedError } from '../service.ts';
import type { SharingServer } from './sharing-server.ts';
import { readTableReply, type TableReply } from './table-reply.ts';

const tableList = z.object({
  items: z.array(z.object({ schema: z.string(), name: z.string() })).nullish(),
  nextPageToken: z.string().nullish(),
});

export interface FileQuery {
  version?: number | undefined;
  refreshToken?: string | undefined;
}

/** The calls about one table of a share. */
export class SharedTable {
  readonly name: string;
  private readonly sharePath: string;
  private readonly path: string;

  constructor(
    private readonly server: SharingServer,
    private readonly parts: string[],
  ) {
    const [share, schema, table] = parts.map(encodeURIComponent);
    this.name = parts.join('.');
    this.sharePath = `/shares/${share}`;
    this.path = `${this.sharePath}/schemas/${schema}/tables/${table}`;
  }

  async describe(): Promise<TableReply> {
    const read = (reply: Response): Promise<TableReply> => readTableReply(reply, this.server.service);
    try {
      return await this.server.call(
        `${this.path}/metadata`,
        { headers: capabilities('delta,parquet') },
        read,
      );
    } catch (error) {
      if (!(error instanceof RequestRejectedError) || error.status !== 404) throw error;
      const known = await this.siblings().catch(() => []);
      throw new NotFoundError(
        `Cannot find ${this.name}. ${error.message} ${known.length > 0 ? suggest(this.name, known) : ''}`.trim(),
      );
    }
  }

  /** Every page of files, each file once. */
  async files(format: TableReply['format'], query: FileQuery): Promise<TableReply> {
    const headers = {
      ...capabilities(`${format};includeendstreamaction=true`),
      'content-type': 'application/json; charset=utf-8',
    };
    const pages = await this.pages((pageToken) => {
      const body = JSON.stringify({ ...query, includeRefreshToken: query.version === undefined, pageToken });
      return this.server.call(`${this.path}/query`, { method: 'POST', headers, body }, (reply) =>
        readTableReply(reply, this.server.service),
      );
    });
    const [first] = pages;
    if (pages.some(({ version = first.version }) => version !== first.version))
      throw new WorkError(`${this.name} changed while its files were listed. The next poll starts again.`);
    const files = new Map(pages.flatMap((page) => page.files).map((file) => [file.id, file]));
    const refreshToken = pages.find((page) => page.refreshToken)?.refreshToken;
    return { ...first, files: [...files.values()], refreshToken };
  }

  private async siblings(): Promise<string[]> {
    const pages = await this.pages((pageToken) =>
      this.server.call(
        `${this.sharePath}/all-tables${pageToken ? `?${new URLSearchParams({ pageToken })}` : ''}`,
        {},
        async (reply) => parseReply(await reply.text(), tableList, this.server.service),
      ),
    );
    return pages
      .flatMap(({ items }) => items ?? [])
      .map(({ schema, name }) => `${this.parts[0]}.${schema}.${name}`);
  }

  private async pages<Page extends { nextPageToken?: string | null | undefined }>(
    ask: (token?: string) => Promise<Page>,
  ): Promise<[Page, ...Page[]]> {
    const pages: [Page, ...Page[]] = [await ask()];
    const seen = new Set<string>();
    for (let token = pages[0].nextPageToken; token; token = pages.at(-1)?.nextPageToken) {
      if (seen.has(token))
        throw new WorkError(`${this.server.service.name} gives the same page again and again.`);
      seen.add(token);
      pages.push(await ask(token));
    }
    return pages;
  }
}

function capabilities(format: string): Record<string, string> {
  const features = /^delta/.test(format) ? `;readerfeatures=${foreignFeatures.join(',').toLowerCase()}` : '';
  return { 'delta-sharing-capabilities': `responseformat=${format}${features}` };
}
