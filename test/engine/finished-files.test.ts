import { rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { takeFinishedFiles } from '../../shared/engine/duckdb/finished-files.ts';
import { tempFolder } from '../support/stores.ts';

test('a file is taken once it has its footer and a successor', async () => {
  const folder = tempFolder();
  const whole = 'PAR1 rows \x01\0\0\0PAR1';
  const files = {
    'data_9.parquet': whole,
    'data_10.parquet': 'PAR1 rows, and no footer yet',
    'data_11.parquet': whole,
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  let end = () => {};
  const writing = new Promise<void>((resolve) => {
    end = resolve;
  });
  const taken = await takeFinishedFiles(folder, writing, async (file) => {
    rmSync(file);
    if (basename(file) === 'data_9.parquet')
      setTimeout(() => writeFileSync(join(folder, 'data_10.parquet'), `${whole} ${whole}`));
    else end();
  });
  expect([...taken]).toEqual([
    ['data_9.parquet', 18],
    ['data_10.parquet', 37],
  ]);
});
