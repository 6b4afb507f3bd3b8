import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { openStore } from '../../shared/storage/open-store.ts';
import { startAzurite } from '../support/azurite.ts';
import { source, TestProject } from '../support/project.ts';
import { readFolder } from '../support/read-folder.ts';

function sinks(files = {}) {
  const project = new TestProject({
    '/source/out.yaml': { name: 'out', version: 'v1', type: 'delta', location: 'out' },
    ...files,
  });
  const job = (definition) => {
    project.write({ '/j.yaml': definition });
    return project.cli('job', 'j.yaml');
  };
  return {
    project,
    out: join(project.dir, 'out'),
    write: (sql, sink_type, config = {}) =>
      job({ sql, output_sink: { sink_type, config: { path: 'out', ...config } } }),
    readDelta: async () =>
      (await job({ input_source: { name: 'out' } })).stdout
        .trim()
        .split('\n')
        .slice(2)
        .map((line) => line.trim().replace(/ +/g, '|'))
        .sort(),
  };
}
const row = (k, v) => `SELECT '${k}' AS k, ${v} AS v`;

test('a Delta table is overwritten, appended to and merged into, and an alias forces its mode', async () => {
  const { write, readDelta } = sinks();
  await write(row('gone', 0), 'delta_table');
  const forced = await write(row('a', 1), 'overwrite_delta', { mode: 'append', partition_by: ['k'] });
  expect(forced.stderr).toContain('mode has no effect');
  await write(row('b', 2), 'append_delta');
  const merged = await write(`${row('b', 3)} UNION ALL ${row('c', 4)}`, 'delta_table', {
    mode: 'merge',
    key: 'k',
  });
  expect(merged.stdout).toMatch(/^Merged 2 rows into .*out, now at version 3/);
  expect(await readDelta()).toEqual(['a|1', 'b|3', 'c|4']);
});

test("a Delta table's columns change only as the options allow", async () => {
  const { write, readDelta } = sinks();
  const wider = `${row('b', 2)}, TRUE AS w`;
  await write(row('a', 1), 'delta_table');
  expect((await write(wider, 'append_delta')).stderr).toContain(
    'no column w boolean. The option mergeSchema: true adds it',
  );
  expect((await write(wider, 'delta_table', { options: { overwriteSchema: false } })).code).toBe(1);
  expect((await write(row('b', "'text'"), 'append_delta')).stderr).toContain('v integer is now v string');
  const grown = await write(wider, 'append_delta', { options: { mergeSchema: 'true', compression: 'zstd' } });
  expect(grown.stderr).toMatch(/^warning: j.yaml:\d+: options.compression has no effect[^\n]*\n$/);
  expect(await readDelta()).toEqual(['a|1|null', 'b|2|true']);
});

test('Parquet partitions keep their values, and an overwrite deletes only data files', async () => {
  const { write, out } = sinks({ '/out/notes.txt': 'mine' });
  const values = ['A/B', 'New York', '%20', 'é', 'x'.repeat(120)];
  await write(row('gone', 0), 'parquet_files');
  await write(values.map((k) => row(k, 1)).join(' UNION ALL '), 'overwrite_parquet', { partition_by: 'k' });
  await write(row('A/B', 2), 'append_parquet', { partition_by: 'k' });
  expect(await readFolder(out, 'k, v')).toEqual([...values.map((k) => `${k}|1`), 'A/B|2'].sort());
  await write(`${row('a', 1)} WHERE FALSE`, 'parquet_files');
  expect(await readFolder(out, 'k, v')).toEqual([]);
  expect(readFileSync(join(out, 'notes.txt'), 'utf8')).toBe('mine');
});

test("a sink refuses to damage a Delta table or a lake's own", async () => {
  const { project, write } = sinks({ 'gold/own.sql': row('a', 1) });
  await project.mustRun();
  const path = '.lake/tables/gold/own';
  expect((await write(row('b', 2), 'parquet_files', { path })).stderr).toContain('is a Delta table');
  expect((await write(row('b', 2), 'delta_table', { path })).stderr).toContain('is a table of a lake');
  expect((await write(row('b', 2), 'delta_table', { path: 'dbfs:/mnt/x' })).stderr).toContain(
    'Cannot write to dbfs:/mnt/x',
  );
  expect(await project.lines('SELECT * FROM gold.own')).toEqual(['a|1']);
});

test('a path may be in Blob Storage', async () => {
  const azurite = await startAzurite();
  onTestFinished(() => azurite.stop());
  const path = `${azurite.url}/exports/table`;
  const { write, readDelta } = sinks({
    '/source/out.yaml': { name: 'out', version: 'v1', type: 'delta', location: path },
  });
  await write(row('a', 1), 'delta_table', { path });
  await write(row('a', 2), 'delta_table', { path, mode: 'merge', key: 'k' });
  expect(await readDelta()).toEqual(['a|2']);
  for (const k of ['a', 'b'])
    await write(row(k, 1), 'parquet_files', { path: `${path}s`, partition_by: 'k' });
  const stored = await (await openStore(azurite.connectionString, {})).list('exports/tables/');
  expect(stored.map((file) => file.path)).toEqual([
    expect.stringMatching(/^exports\/tables\/k=b\/.*parquet$/),
  ]);
});

const piped = (sink_type, config) => ({
  'sources/sales.yaml': source('sales', 'k:string v:integer', { silver: { mode: 'snapshot' } }),
  'gold/x.yaml': { input_source: { name: 'sales' }, output_sink: { sink_type, config } },
});

test.each([
  ['append_delta', ['a|1', 'b|2', 'theirs|0']],
  ['delta_table', ['b|2']],
  ['append_parquet', ['a|1', 'b|2', 'theirs|0']],
  ['parquet_files', ['b|2']],
])(
  'in a pipeline, %s keeps a copy of the table at its path, and no run doubles it',
  async (sink, expected) => {
    const { project, write, readDelta, out } = sinks(piped(sink, { path: 'out', partition_by: 'k' }));
    await write(row('theirs', 0), sink, { partition_by: 'k' });
    for (const line of ['a,1', 'b,2']) {
      await project.drop('sales', 's.csv', `k,v\n${line}`);
      await project.mustRun();
    }
    const listing = readdirSync(out, { recursive: true });
    await project.mustRun();
    expect(readdirSync(out, { recursive: true })).toEqual(listing);
    const read = () => (sink.includes('delta') ? readDelta() : readFolder(out, 'k, v'));
    expect(await read()).toEqual(expected);

    // As after a crash between the table's commit and the copy.
    rmSync(out, { recursive: true });
    await project.mustRun();
    expect(await read()).toEqual(expected.filter((line) => line !== 'theirs|0'));
  },
);

test('in a pipeline, a copy that cannot be made stops the release, and the display sink prints', async () => {
  const { project } = sinks(piped('parquet_files', { path: '.lake/tables/silver/sales' }));
  await project.drop('sales', 's.csv', 'k,v\na,1\nb,2');
  expect(await project.run()).toMatchObject({
    status: 'failed',
    problems: [expect.stringContaining('is a Delta table')],
  });
  project.write(piped('display', { num_rows: 1, mode: 'append' }));
  expect((await project.cli('run')).stdout).toMatch(
    /^gold.x:\nk {2}v\n─ {2}─\na {2}1\n\n.*release 1 is published/s,
  );
});
