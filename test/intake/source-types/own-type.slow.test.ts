import { expect, test } from 'vitest';
import { source, TestProject } from '../../support/project.ts';

const define = (read: string, name = 'mine') => `
import { defineSource, TransientError, z } from 'millrace/sources';
export default defineSource({
  name: '${name}',
  config: z.object({ size: z.number().default(2) }),
  async *read({ config, cursor, secret }) { ${read} },
});`;

const using = (read: string, more = {}) =>
  new TestProject(
    {
      '/sources/mine.ts': define(read),
      'sources/t.yaml': source('t', 'id:long note:string', {
        type: 'mine',
        config: { connection: 'KEY' },
        ...more,
      }),
    },
    { env: { KEY: 'SECRET' } },
  );

test('records keep bigints, dates, bytes and nested values, and NaN is not taken for null', async () => {
  const project = using(`
    yield [{ id: 9223372036854775807n, note: new Date(0) }, { id: 2, note: { big: [2n ** 64n] } }];
    yield [];
    yield [{ id: 3, note: new Uint8Array([0, 255]) }, { id: NaN }];`);
  await project.mustRun();
  expect(await project.lines('SELECT id, note FROM silver.t ORDER BY id')).toEqual([
    '2|{"big":[18446744073709551616]}',
    '3|00ff',
    '9223372036854775807|1970-01-01T00:00:00.000Z',
  ]);
  expect(await project.lines('SELECT id FROM quarantine.t')).toEqual(['NaN']);
});

test('a cursor moves only with a commit, goes back with a retraction, and is forgotten when the config changes', async () => {
  const counting = `
    const from = Number(cursor ?? 0);
    yield Array.from({ length: config.size }, (_, at) => ({ id: from + at + 1 }));
    if (globalThis.failAfterRows) throw new Error('gone');
    return String(from + config.size);`;
  const definition = (size) => ({ config: { incremental: true, size }, silver: { key: 'id' } });
  const project = using(counting, definition(2));
  const ids = async () => (await project.lines('SELECT id FROM silver.t ORDER BY id')).join();
  await project.mustRun();
  globalThis.failAfterRows = true;
  const failed = await project.run().finally(() => delete globalThis.failAfterRows);
  expect(failed.problems).toEqual(['bronze.t: Cannot read t: gone']);
  await project.mustRun();
  expect(await ids()).toBe('1,2,3,4');

  // The same rows are fetched again from the earlier cursor, and stay out.
  await project.cli('retract', 't', 't', '--delivery', '2');
  await project.mustRun();
  expect(await ids()).toBe('1,2');

  project.write({ 'sources/t.yaml': source('t', 'id:long note:string', { type: 'mine', ...definition(5) }) });
  await project.mustRun();
  expect(await ids()).toBe('1,2,3,4,5');
});

test.for([
  ["yield [{ id: 1 }]; throw new Error('bad key ' + secret);", /bad key …$/],
  ['yield { id: 1 };', /neither a list of records/],
  ["yield [{ id: 1 }]; yield Buffer.from('id');", /yielded records, and then bytes/],
  ['yield [{ id: 1 }]; return 7;', /cursor as a string/],
])('a read that goes wrong commits nothing: %s', async ([read, problem]) => {
  const project = using(read);
  expect((await project.run()).problems).toEqual([expect.stringMatching(problem)]);
  expect(await project.snapshot('bronze.t')).toBeUndefined();
});

test.for([
  [
    { 'sources/t.yaml': source('t', 'id:long', { type: 'mien' }) },
    /t\.yaml:\d+: unknown source type "mien". Did you mean "mine"/,
  ],
  [
    { 'sources/t.yaml': source('t', 'id:long', { type: 'mine', config: { sise: 1 } }) },
    /Did you mean "size"/,
  ],
  [
    { '/sources/other.ts': define('', 'postgres') },
    /sources\/other\.ts:3: there is already a source type named postgres/,
  ],
  [{ '/sources/mine.ts': '\n\nthrow new Error("broken")' }, /sources\/mine\.ts:3: broken/],
])('validate names a mistake, with its place: %#', async ([files, problem]) => {
  const project = using('');
  project.write(files);
  expect(await project.cli('validate')).toMatchObject({ code: 2, stderr: expect.stringMatching(problem) });
});
