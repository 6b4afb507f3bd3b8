import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { TestProject } from '../support/project.ts';

/** Files of a package that exports its version, and those of the packages that it needs. */
function installed(folder: string, version: string, needs: string[] = [], more = {}) {
  const dependencies = Object.fromEntries(needs.map((name) => [name, '*']));
  return {
    [`${folder}/package.json`]: JSON.stringify({ main: 'index.js', dependencies, ...more }),
    [`${folder}/index.js`]: `module.exports = ['${version}', ${needs.map((name) => `require('${name}')`)}];`,
  };
}

const app = (needs: string[], more = {}) => ({ '/host.json': '{}', ...installed('', 'app', needs, more) });

test('each package in the bundle finds the version that it was installed with', async () => {
  const project = new TestProject({
    ...app(['a', 'b']),
    ...installed('/node_modules/a', 'a1', ['c', 'b']),
    ...installed('/node_modules/a/node_modules/c', 'c2', ['b']),
    ...installed('/node_modules/a/node_modules/b', 'b2'),
    ...installed('/node_modules/b', 'b1', ['c']),
    ...installed('/node_modules/c', 'c1'),
  });
  expect(await project.cli('bundle')).toMatchObject({ code: 0 });
  expect(createRequire(import.meta.url)(join(project.dir, '.bundle'))).toEqual([
    'app',
    ['a1', ['c2', ['b2']], ['b2']],
    ['b1', ['c1']],
  ]);
});

test('secrets, data, tools and builds for other machines stay out, and so does the last bundle', async () => {
  const project = new TestProject({
    ...app(['a'], { files: ['./lib/'], devDependencies: { tool: '*' }, optionalDependencies: { mac: '*' } }),
    ...installed('/node_modules/a', 'a1'),
    ...installed('/node_modules/tool', 't1'),
    ...installed('/node_modules/mac', 'm1', [], { os: ['darwin'] }),
    'views/one.sql': 'SELECT 1 AS n',
    '/node_modules/a/index.d.ts': '',
    '/node_modules/a/LICENSE.md': '',
    '/lib/more.js': '',
    '/lib/.env': '',
    '/local.settings.json': '',
    '/samples/orders.csv': '',
    '/macros/m.sql': 'CREATE MACRO one() AS 1;',
    'seeds/x.csv': 'n\n1\n',
    '/.bundle/old.js': '',
  });
  await project.cli('bundle');
  const files = readdirSync(join(project.dir, '.bundle'), { recursive: true, encoding: 'utf8' });
  expect(files.filter((file) => file.includes('.')).sort()).toEqual([
    'host.json',
    'index.js',
    'lib/more.js',
    'macros/m.sql',
    'node_modules/a/LICENSE.md',
    'node_modules/a/index.js',
    'node_modules/a/package.json',
    'package.json',
    'pipelines/main/seeds/x.csv',
    'pipelines/main/views/one.sql',
  ]);
});

test.each([
  [app(['a']), 'needs a, which is not installed. Run npm install'],
  [
    { ...app(['a']), ...installed('/node_modules/a', '1', [], { cpu: ['arm64'] }) },
    'does not run on Linux x64',
  ],
  [app([], { files: ['../outside'] }), 'needs ../outside'],
  [{ ...app([]), 'views/v.sql': 'SELECT * FROM gold.nothing' }, 'gold.nothing'],
  [{ '/package.json': '{' }, 'package.json cannot be read'],
  [{}, 'is no function app'],
])('what cannot be bundled is refused, and the last bundle stays: %#', async (files, message) => {
  const project = new TestProject({ ...files, '/.bundle/old.js': 'old' });
  expect(await project.cli('bundle')).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
  expect(readFileSync(join(project.dir, '.bundle/old.js'), 'utf8')).toBe('old');
});
