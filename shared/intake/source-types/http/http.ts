import { createHash } from 'node:crypto';
import { defineSource } from '../../../catalog/define-source.ts';
import { httpConfig } from '../../../catalog/http-config.ts';
import { fetchPage } from './fetch-page.ts';
import { PageJoiner } from './join-pages.ts';
import { firstUrl, nextUrl } from './paging.ts';

/** An API that filters may give empty pages before its end. One that never ends gives nothing else. */
const MOST_EMPTY_PAGES = 20;

/** JSON or CSV from a URL, with all of its pages as one delivery. */
export default defineSource({
  name: 'http',
  config: httpConfig,
  async *read(request) {
    const { config } = request;
    const first = firstUrl(config, request.since);
    const file = new PageJoiner(config.records);
    const [urls, contents] = [new Set<string>(), new Map<string, number>()];
    let emptyPages = 0;
    for (let url: URL | undefined = first, number = 1; url; number++) {
      urls.add(url.href);
      const page = await fetchPage(url, request);
      const { rows, bytes } = file.add(page);
      const isEmpty = rows.length === 0;
      const content = createHash('sha256').update(rows).digest('hex');
      if (!isEmpty && contents.has(content))
        throw new Error(
          `page ${number} repeats page ${contents.get(content)}. Check that the API knows the parameter in config.paging.`,
        );
      contents.set(content, number);
      yield bytes;

      url = nextUrl(config, first, page, number, isEmpty);
      if (url && urls.has(url.href)) {
        // A feed that has nothing more gives no rows, and the same cursor again.
        if (isEmpty) break;
        throw new Error(`page ${number} repeats an earlier cursor, so the pages would never end.`);
      }
      emptyPages = isEmpty ? emptyPages + 1 : 0;
      if (url && emptyPages === MOST_EMPTY_PAGES)
        throw new Error(
          `${emptyPages} pages in a row are empty. If an empty page is the last, set config.paging.stop_at_empty_page.`,
        );
    }
    yield file.end();
  },
});
