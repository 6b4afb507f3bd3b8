import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse, stringify } from 'yaml';
import { sampleFiles } from '../../../samples/sample-files.ts';
import { text } from '../../../shared/base/quote.ts';
import { duckdb } from '../../support/duckdb.ts';
import { TestProject } from '../../support/project.ts';
import { parquetOf } from './delta-log.ts';
import { serveShare } from './sharing-server.ts';

const pipeline = 'inventory-risk';
const today = new Date('2025-03-05T12:00:00Z');
const deltaTypes = { VARCHAR: 'string', BIGINT: 'long' };

/** A file's rows as a provider would keep them: typed, and in two Parquet files. */
async function asSharedTable({ source, text: csv }) {
  const file = duckdb.scratchPath();
  writeFileSync(file, csv);
  const rows = `FROM read_csv(${text(file)}, sample_size = -1)`;
  const columns = await duckdb.all(`DESCRIBE ${rows}`);
  const fields = Object.fromEntries(
    columns.map(({ column_name: name, column_type: type }) => [name, deltaTypes[type] ?? type.toLowerCase()]),
  );
  const files = [
    { id: `${source}-1`, bytes: await parquetOf(`${rows} LIMIT 3`) },
    { id: `${source}-2`, bytes: await parquetOf(`${rows} OFFSET 3`) },
  ];
  return { fields, files };
}

test('inventory-risk gives the same features from a share as from files, with only type and config changed', async () => {
  const fromFiles = TestProject.shipped(pipeline, { clock: () => today });
  await fromFiles.dropSamples(pipeline);
  await fromFiles.mustRun();

  const tables = {};
  for (const file of await sampleFiles(pipeline, { today }))
    tables[file.source] = [await asSharedTable(file)];
  const { env } = await serveShare(tables);
  const fromShare = TestProject.shipped(pipeline, { clock: () => today, env });
  const sources = join(fromShare.dir, 'pipelines', pipeline, 'sources');
  for (const path of readdirSync(sources, { recursive: true }).filter((each) => each.endsWith('.yaml'))) {
    const definition = parse(readFileSync(join(sources, path), 'utf8'));
    const config = { ...definition.config, table: `retail.sales.${definition.name}`, connection: 'SHARE' };
    writeFileSync(join(sources, path), stringify({ ...definition, type: 'delta_share', config }));
  }
  await fromShare.mustRun();

  const features = 'SELECT * FROM features.ml_features ORDER BY product_id, location_id, year, week_num';
  const expected = await fromFiles.records(features);
  expect(new Set(expected.map(({ risk_label }) => risk_label)).size).toBeGreaterThan(1);
  expect(await fromShare.records(features)).toEqual(expected);
});
