import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { text } from '../../shared/base/quote.ts';
import { DuckDb } from '../../shared/engine/duckdb/connection.ts';
import { cellsOf } from '../../shared/serve/scan/arrow.ts';
import { filtersFor } from '../../shared/serve/scan/filter.ts';
import { scan } from '../../shared/serve/scan/scan.ts';
import { duckdb } from '../support/duckdb.ts';
import { client } from '../support/http.ts';
import { TestProject } from '../support/project.ts';
import { storeWith } from '../support/stores.ts';
import { columnOf } from './fixtures.ts';

test('a request starts no engine, and fetches only the row groups and columns that it needs', async () => {
  const project = new TestProject({
    'views/v.sql': 'SELECT i AS id, i % 100000 AS k, md5(CAST(i AS VARCHAR)) AS s FROM range(480000) AS t(i)',
  });
  await project.mustRun();
  const size = (await project.snapshot('views.v')).files.reduce((sum, file) => sum + file.size, 0);
  const engine = vi.spyOn(DuckDb, 'open');
  const { store } = project;
  const shareFetched = async (search, rows) => {
    let bytes = 0;
    project.store = storeWith(store, {
      getRange(path, offset, length) {
        bytes += length;
        return store.getRange(path, offset, length);
      },
    });
    expect(await columnOf(await client(project)(`views/v?${search}`), 'id')).toHaveLength(rows);
    return bytes / size;
  };
  // A row group is about a quarter of this file, and the text most of each.
  expect(await shareFetched('offset=479990', 10)).toBeLessThan(0.3);
  expect(await shareFetched('where.id=300000', 1)).toBeLessThan(0.35);
  expect(await shareFetched('where.k=5&offset=5', 0)).toBeLessThan(0.2);
  expect(await shareFetched('where.id=480000', 0)).toBe(0);
  expect(engine).not.toHaveBeenCalled();
  engine.mockRestore();
});

test('any filter, offset and limit give the rows that the engine gives, across files', async () => {
  const project = new TestProject({
    'gold/t.yaml': {
      sql: `SELECT i AS id, CAST(i % 4 AS INTEGER) AS part, nullif('é' || (i % 5), 'é0') AS s,
              nullif(i % 3, 2) = 0 AS b, CAST(nullif(i % 7, 1) - 3 AS DECIMAL(20,3)) AS m,
              DATE '1969-12-30' + CAST(i % 6 AS INTEGER) AS d
            FROM range(200) AS t(i)`,
      output_sink: { config: { partition_by: 'part' } },
    },
  });
  await project.mustRun();
  const snapshot = await project.snapshot('gold.t');
  const all = await project.rows('SELECT * FROM gold.t');
  const { columns } = snapshot;
  const some = (...cells) => fc.subarray(cells);
  const where = fc.record(
    {
      part: some('0', '2', '3'),
      s: some('é1', 'é4', 'z', null),
      b: some('true', 'false', null),
      m: some('-3.000', '0.000', '2.000', null),
      d: some('1969-12-31', '1970-01-01'),
    },
    { requiredKeys: [] },
  );
  const sparse = fc.tuple(where, fc.nat(4)).map(([given, count]) => Object.entries(given).slice(-count));
  await fc.assert(
    fc.asyncProperty(sparse, fc.nat(60), fc.nat(120), async (wanted, offset, limit) => {
      const filters = filtersFor(columns, wanted);
      const rows = [];
      for await (const batch of scan(project.store, snapshot, { columns, filters, offset, limit }))
        rows.push(...cellsOf(columns, batch));
      const passing = all.filter((row) =>
        wanted.every(([name, cells]) => cells.includes(row[columns.findIndex((each) => each.name === name)])),
      );
      expect(rows).toEqual(passing.slice(offset, offset + limit));
    }),
    { seed: 7, numRuns: 150 },
  );

  const added = { name: 'added', type: 'decimal(9,2)' };
  const later = scan(project.store, snapshot, {
    columns: [added],
    filters: filtersFor([added], [['added', [null]]]),
    limit: 2,
  });
  expect(cellsOf([added], (await later.next()).value)).toEqual([[null], [null]]);
});

test('a date or a time without end, which an earlier version stored, is served by that name', async () => {
  const project = new TestProject({
    'views/v.sql': "SELECT DATE '2025-01-01' AS d, TIMESTAMPTZ '2025-01-01' AS ts",
  });
  await project.mustRun();
  const { root, files } = await project.snapshot('views.v');
  const endless = "SELECT DATE 'infinity' AS d, TIMESTAMPTZ '-infinity' AS ts";
  const file = join(project.lakeDir, root, files[0].path);
  await duckdb.run(`COPY (${endless}) TO ${text(file)} (FORMAT parquet)`);
  const log = join(project.lakeDir, root, `_delta_log/${'0'.repeat(20)}.json`);
  writeFileSync(log, readFileSync(log, 'utf8').replace(/"size":\d+/, `"size":${statSync(file).size}`));
  expect(await (await client(project)('views/v')).json()).toEqual([{ d: 'infinity', ts: '-infinity' }]);
});
