import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { z } from 'zod';
import { millrace } from '../support/cli.ts';
import { tempFolder } from '../support/stores.ts';

const kinds = {
  sources: 'source',
  entities: 'entity',
  tests: 'test',
  seeds: 'seed',
  'pipeline.yaml': 'pipeline',
};

test("init writes schemas that accept every shipped file and refuse a misspelt key or transformer's parameter", async () => {
  const dir = tempFolder();
  await millrace('init', dir, '--template', 'spend');
  const read = (file) => JSON.parse(readFileSync(join(dir, file), 'utf8'));
  const schemas = Object.fromEntries(
    Object.keys(read('.vscode/settings.json')['yaml.schemas']).map((file) => [
      /(\w+)\.json/.exec(file)[1],
      z.fromJSONSchema(read(file)),
    ]),
  );
  const files = readdirSync('pipelines', { recursive: true, encoding: 'utf8' }).filter((file) =>
    file.endsWith('.yaml'),
  );
  expect(files.length).toBeGreaterThan(20);
  for (const file of files) {
    const schema = schemas[kinds[file.split(/[\\/]/)[1]] ?? 'job'];
    expect(
      schema.safeParse(parse(readFileSync(join('pipelines', file), 'utf8'), { merge: true })).error,
      file,
    ).toBeUndefined();
  }

  const accepts = (name, params) =>
    schemas.job.safeParse({ feature_transformers: [{ name, params }] }).success;
  expect([accepts('UserSpendAggregator', { window_days: 7 }), accepts('MyOwn', { any: 1 })]).toEqual([
    true,
    true,
  ]);
  expect(accepts('UserSpendAggregator', { window_day: 7 })).toBe(false);
  expect(schemas.source.safeParse({ name: 'a', version: 'v1', type: 'file' }).success).toBe(true);
  expect(schemas.source.safeParse({ name: 'a', version: 'v1', type: 'file', feilds: [] }).success).toBe(
    false,
  );
});
