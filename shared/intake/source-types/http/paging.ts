import LinkHeader from 'http-link-header';
import type { HttpConfig } from '../../../catalog/http-config.ts';
import { envelopeOf, type Page, valueAt } from './page.ts';

/** The keys by which APIs say that more pages follow. */
const MORE =
  /(^|\.)(next[-_]?(page|cursor|link|url|token|page[-_]?(token|url)|records[-_]?url)?(\.\w+)?|has[-_]?(more|next[-_]?page))$/i;

function withParameter(url: URL, name: string, value: string): URL {
  const changed = new URL(url);
  changed.searchParams.set(name, value);
  return changed;
}

export function firstUrl({ url, paging, since_parameter }: HttpConfig, since: string | undefined): URL {
  const whole = new URL(url);
  const first = since_parameter && since !== undefined ? withParameter(whole, since_parameter, since) : whole;
  return paging?.type === 'page' ? withParameter(first, paging.parameter, String(paging.first)) : first;
}

/** The URL of the page after this one, which is page `number` counting from 1. Nothing after the last. */
export function nextUrl(
  { paging }: HttpConfig,
  first: URL,
  page: Page,
  number: number,
  isEmpty: boolean,
): URL | undefined {
  if (paging?.type === 'none') return undefined;
  if (paging?.type === 'page')
    return isEmpty ? undefined : withParameter(first, paging.parameter, String(paging.first + number));
  if (isEmpty && paging?.stop_at_empty_page) return undefined;
  const cursor = paging?.type === 'cursor' ? valueAt(page.json ?? '', paging.path) : undefined;
  const written =
    paging?.type === 'cursor'
      ? cursor?.kind !== 'boolean' && cursor?.text
      : LinkHeader.parse(page.headers.get('link') ?? '').rel('next')[0]?.uri;
  if (!written) {
    if (cursor === undefined && !isEmpty) requireNoFurtherPage(page, paging?.type === 'cursor');
    return undefined;
  }
  if (paging?.type === 'cursor' && paging.parameter) return withParameter(first, paging.parameter, written);
  const next =
    /^(https?:|[/?])/.test(written) || paging?.type !== 'cursor' ? URL.parse(written, page.url.href) : null;
  if (!next)
    throw new Error('the pointer to the next page is no URL. For a cursor, set config.paging.parameter.');
  // Without the secret, another host might answer with only a part of the rows.
  if (next.origin !== first.origin)
    throw new Error(`the next page is on ${next.origin}, which is not the origin of config.url.`);
  return next;
}

/** A first page that passed for the whole table would delete every other row of a snapshot. */
function requireNoFurtherPage({ json = '', headers }: Page, isCursor: boolean): void {
  const [path] =
    envelopeOf(json).find(([path, { text }]) => MORE.test(path) && !['', 'false', '0'].includes(text)) ?? [];
  const hasLink = isCursor && LinkHeader.parse(headers.get('link') ?? '').rel('next').length > 0;
  if (path || hasLink)
    throw new Error(
      `the reply's ${path ?? 'Link header'} says that more pages follow, but config.paging does not lead to them. Set it, or to load this page alone write paging: { type: none }.`,
    );
}
