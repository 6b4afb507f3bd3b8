import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';

/** Where the build puts the page's script and style, seen from the source or from dist/chunks/. */
const built = new URL(
  import.meta.url.endsWith('.ts') ? '../../../dist/console/' : '../console/',
  import.meta.url,
);

const ICON = encodeURIComponent(
  `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24"><rect width="24" height="24" rx="6" fill="#0f766e"/>
  <path d="M5 9q3.5-3 7 0t7 0M5 15q3.5-3 7 0t7 0" fill="none" stroke="#fff" stroke-width="2" stroke-linecap="round"/></svg>`,
);

/** The whole console in one reply, since a browser would send no function key with a request for a script. */
export async function consolePage(): Promise<Response> {
  const read = (file: string): Promise<string> => readFile(new URL(file, built), 'utf8');
  const [script, style] = await Promise.all([read('main.js'), read('main.css')]);
  const hash = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
  const policy = [
    "default-src 'none'",
    `script-src ${hash(script)}`,
    `style-src ${hash(style)}`,
    "connect-src 'self'",
    'img-src data:',
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ];
  const html = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Millrace</title>
<link rel="icon" href="data:image/svg+xml,${ICON}">
<style>${style}</style>
<body><noscript>The console needs JavaScript.</noscript><script type="module">${script}</script></body>
</html>`;
  return new Response(html, {
    headers: {
      'content-type': 'text/html; charset=utf-8',
      'content-security-policy': policy.join('; '),
      // The page's address may hold a function key.
      // Azure's built-in authentication refuses a POST that has a cookie and no Referer.
      'referrer-policy': 'same-origin',
    },
  });
}
