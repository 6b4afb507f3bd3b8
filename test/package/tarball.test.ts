import {
  appendFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join, resolve } from 'node:path';
import { buildSync } from 'esbuild';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { writeBundle } from '../../cli/bundle/write-bundle.ts';
import { loadFunctions } from '../../cli/host/worker.ts';
import { serve as serveApi } from '../intake/remote/loopback.ts';
import { startAzurite } from '../support/azurite.ts';
import {
  binIn,
  commitWorkingTree,
  expectConsole,
  expectFirstRelease,
  expectNewOrderServed,
  manifestIn,
  outsideFolder,
  printedDrops,
  run,
  serve,
} from './user.ts';

// These tests are one user's day, in order, since each install takes a while.
vi.setConfig({ testTimeout: 600_000, hookTimeout: 600_000 });
const home = outsideFolder();
const [tools, project] = [join(home, 'tools'), join(home, 'my project')];
const bin = join(tools, 'bin/millrace');
let printed: string;

beforeAll(async () => {
  const checkout = join(home, 'checkout');
  await commitWorkingTree(checkout);
  symlinkSync(resolve('node_modules'), join(checkout, 'node_modules'));
  await run(checkout, 'npm', 'pack');
  const tarball = join(checkout, `millrace-${manifestIn('.').version}.tgz`);
  await run(home, 'npm', 'install', '--global', '--prefix', tools, tarball);
  rmSync(checkout, { recursive: true });
  printed = await run(home, bin, 'init', 'my project');
});
afterAll(async () => {
  await run(home, 'chmod', '-R', 'u+w', '.');
  rmSync(home, { recursive: true });
});

const land = (name: string) => (csv: string) =>
  writeFileSync(join(project, '.lake/landing/orders', name), csv);

test('init, drop, run, query and dev work before the project is installed', async () => {
  await expectFirstRelease(bin, project, printed);
  const { url } = await serve(project, bin, 'dev', '--port', '0');
  await expectNewOrderServed(url, 'NEW-1', land('one.csv'));
});

test.each(readdirSync('pipelines').filter((name) => name !== 'shipments'))(
  'the template %s publishes a release from its samples',
  async (template) => {
    const dir = join(home, template);
    const drops = printedDrops(await run(home, bin, 'init', template, '--template', template));
    for (const args of drops) await run(dir, bin, 'drop', ...args);
    expect(await run(dir, bin, 'run')).toContain('release 1 is published');
  },
);

describe('once the project is installed', () => {
  beforeAll(async () => {
    rmSync(tools, { recursive: true });
    await run(project, 'npm', 'install');
    appendFileSync(
      join(project, 'index.js'),
      `import { app } from '@azure/functions';\napp.get('hello', { route: 'hello', handler: () => ({ body: 'mine' }) });\n`,
    );
  });

  test('it has the package from a tarball of its own, with the library', async () => {
    const { version } = manifestIn('.');
    expect(manifestIn(project).dependencies).toEqual({ millrace: `file:vendor/millrace-${version}.tgz` });
    const script = `import * as library from 'millrace'; console.log(Object.keys(library).join())`;
    expect(await run(project, 'node', '--input-type=module', '-e', script)).toContain('openProject');
    expect(existsSync(join(project, 'node_modules/millrace/dist/library/index.d.ts'))).toBe(true);
  });

  test("the guide's source type of one's own type-checks, and fetches what changed since its cursor", async () => {
    const guide = readFileSync('docs/guides/connect-a-source.md', 'utf8').split('## Write your own')[1];
    const [code, definition] = [...guide.matchAll(/```\w+\n(.*?)```/gs)].map(([, block]) => block);
    const changes = [
      { id: 1, status: 'open' },
      { id: 2, status: 'open' },
    ];
    const desk = await serveApi(({ body, headers }) => {
      const seen = Number(JSON.parse(body).sync_token);
      const changed = changes.slice(seen, seen + 1);
      if (headers.authorization !== 'Bearer abc') return { status: 401 };
      return { body: { changed, sync_token: String(seen + changed.length) } };
    });
    const dir = join(project, 'desk');
    for (const folder of ['sources', 'pipelines/desk/sources'])
      mkdirSync(join(dir, folder), { recursive: true });
    writeFileSync(join(dir, 'sources/tickets.ts'), code);
    writeFileSync(
      join(dir, 'pipelines/desk/sources/tickets.yaml'),
      definition.replace('https://help.example.com', desk.url),
    );
    const strict = '--noEmit --strict --skipLibCheck --module nodenext sources/tickets.ts';
    await run(dir, resolve('node_modules/.bin/tsc'), ...strict.split(' '));

    const millrace = (...args: string[]) => run(dir, 'env', 'HELP_DESK_TOKEN=abc', binIn(project), ...args);
    await millrace('run');
    changes.push({ id: 1, status: 'closed' });
    await millrace('run');
    expect(
      await millrace('query', 'SELECT id, status FROM silver.tickets ORDER BY id', '--format', 'csv'),
    ).toMatch(/1,closed\s+2,open\s*$/);
    expect(desk.requests.map(({ body }) => JSON.parse(body).sync_token)).toEqual(['', '1', '2', '2', '3']);
  });

  test("dev loads the project's own entry", async () => {
    const { url } = await serve(project, binIn(project), 'dev', '--port', '0');
    expect(await (await fetch(`${url}/api/hello`)).text()).toBe('mine');
  });

  test('the bundle, elsewhere and read-only, starts with no engine and takes a file to a view on Azurite', async () => {
    mkdirSync(join(project, 'transformers'));
    writeFileSync(join(project, 'transformers/none.ts'), 'export default [] as never[];');
    writeFileSync(join(project, 'pipelines/.probe.mjs'), 'export const load = (name) => import(name);');
    expect(await run(project, 'npm', 'run', '-s', 'bundle')).toMatch(/ (\d\d|1[01]\d) MB/);
    const app = join(home, 'wwwroot');
    renameSync(join(project, '.bundle'), app);
    // Like Azure's, the host stands outside the app and shares no code with it.
    buildSync({
      entryPoints: ['test/package/bundle-host.mjs'],
      outfile: join(home, 'host.mjs'),
      bundle: true,
      format: 'esm',
      platform: 'node',
      external: ['*/functions/index.ts', '@azure/identity'],
      banner: {
        js: "const require = process.getBuiltinModule('node:module').createRequire(import.meta.url);",
      },
    });
    await run(home, 'chmod', 'a+rx', '.');
    await run(home, 'chmod', '-R', 'a=rX', 'wwwroot', 'host.mjs');

    const azurite = await startAzurite();
    onTestFinished(() => azurite.stop());
    const lake = azurite.connectionString;
    const drop = (...args: string[]) => run(project, binIn(project), 'drop', ...args, '--lake', lake);
    for (const args of printedDrops(printed)) await drop(...args);
    const started = await serve(app, 'node', '../host.mjs', lake);

    const { functions, packages } = JSON.parse(/^\{"functions.*/m.exec(started.printed)?.[0] ?? '');
    const shipped = await loadFunctions(() => import('../../functions/index.ts'));
    expect(functions).toEqual([...shipped.map(({ name }) => name), 'hello']);
    expect(packages).toContain('@azure/functions');
    expect(packages.join()).not.toMatch(/duckdb|parquet|arrow|grpc|protobuf|storage-blob|identity|jiti/);
    await expectConsole(started.url);
    await expectNewOrderServed(started.url, 'NEW-2', (csv) => {
      writeFileSync(join(project, 'new.csv'), csv);
      return drop('orders', 'new.csv');
    });
  });

  test('on a machine without the Linux build of DuckDB, the bundle still gets it', async () => {
    const binding = 'node_modules/@duckdb/node-bindings-linux-x64';
    rmSync(join(project, binding), { recursive: true, force: true });
    writeBundle(project);
    expect(readdirSync(join(project, '.bundle', binding))).toContain('duckdb.node');
    expect(readdirSync(join(project, '.bundle/node_modules/@duckdb')).sort()).toEqual([
      'node-api',
      'node-bindings',
      'node-bindings-linux-x64',
    ]);
  });
});
