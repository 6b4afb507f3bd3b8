import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { generatedPages } from '../../scripts/docs/pages.ts';

const manual = readdirSync('docs', { recursive: true, encoding: 'utf8' })
  .filter((file) => file.endsWith('.md'))
  .map((file) => join('docs', file));

const prose = (page: string) => readFileSync(page, 'utf8').replace(/^```.*?^```/gms, '');

function linksOf(page: string) {
  return [...prose(page).matchAll(/\]\((?!\w+:)([^)#]*)(?:#([^)]+))?\)/g)].map(([written, path, anchor]) => ({
    written,
    target: path ? join(dirname(page), path) : page,
    anchor,
  }));
}

function anchorsOf(page: string) {
  return [...prose(page).matchAll(/^#+ (.+)$/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
}

test('the reference for commands and YAML keys is what `npm run docs` writes', () => {
  for (const { path, text } of generatedPages()) expect(readFileSync(path, 'utf8'), path).toBe(text);
});

test('every link leads to a file and a heading that exist', () => {
  const broken = ['README.md', ...manual].flatMap((page) =>
    linksOf(page)
      .filter(({ target, anchor }) => !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor)))
      .map(({ written }) => `${page}: ${written}`),
  );
  expect(broken).toEqual([]);
});

test('the README links to every page', () => {
  const linked = linksOf('README.md').map(({ target }) => target);
  expect(manual.filter((page) => !linked.includes(page))).toEqual([]);
});
