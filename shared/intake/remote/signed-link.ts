import { secureUrl } from '../../base/network.ts';
import { writeChunks } from '../files/bytes.ts';
import type { RemoteContext } from './remote.ts';
import { MalformedReplyError, RequestRejectedError, Service } from './service.ts';

const renewals = 2;

export interface SignedLink {
  url: string;
  /** What the storage needs beside the signature, such as a key to decrypt with. */
  headers?: Record<string, string> | undefined;
  size?: number | undefined;
}

/**
 * Downloads from a link that expires. It is fetched with no token: the storage is another party.
 * `linkFor` gives the link, and a new one when it is handed one that was turned down.
 */
export async function downloadSigned(
  linkFor: (expired?: SignedLink) => Promise<SignedLink>,
  toFile: string,
  table: string,
  context: RemoteContext,
): Promise<void> {
  const storage = new Service(`The storage behind ${table}`, context);
  let link = await linkFor();
  for (let renewed = 0; ; renewed++) {
    const { url, headers = {}, size = 0 } = link;
    for (const secret of [secureUrl(url, `A link to a file of ${table}`).search, ...Object.values(headers)])
      storage.secret(secret);
    try {
      return await storage.call({ url, headers }, async ({ body }) => {
        let bytes = 0;
        async function* counted(): AsyncGenerator<Buffer> {
          for await (const chunk of (body ?? []) as AsyncIterable<Buffer>) {
            bytes += chunk.length;
            context.downloads.count(toFile, bytes);
            yield chunk;
          }
        }
        await writeChunks(toFile, counted());
        if (bytes < size) throw new MalformedReplyError('sent a file that was cut short.');
      });
    } catch (error) {
      // Each cloud has its own status for a signature that has expired.
      if (!(error instanceof RequestRejectedError) || renewed === renewals) throw error;
      link = await linkFor(link);
    }
  }
}
