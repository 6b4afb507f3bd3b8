import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { read, refusal } from '../intake/files/reader.ts';
import { runPython } from '../support/python.ts';
import { tempFolder } from '../support/stores.ts';

test('what pyarrow and pandas write has one exact spelling, or is refused by name', async () => {
  const folder = tempFolder();
  runPython('interop', 'typed_files.py', folder);
  const file = (name: string) => readFileSync(join(folder, name));

  expect((await read(file('arrow'))).records[0]).toMatchObject({
    float16: '1.5',
    time_ns: '09:30:00.000000001',
    date64: '1970-01-02',
    berlin: '2025-01-31T00:00:00+01:00',
    st_johns: '2025-01-30T19:30:00-03:30',
    offset: '2025-01-31T04:30:00+05:30',
    seconds: 'PT90S',
    millis: '-PT90.5S',
    nanos: 'PT0.000000001S',
    nested: '{"n":1,"d":["PT2S"]}',
    nothing: null,
    json: '{"a": 1}',
    bool8: 'true',
    uint64: '18446744073709551615',
    decimal256: '12.50',
    fixed: '0020',
    category: 'a',
    view: 'a',
  });
  expect((await read(file('int96'))).cells).toEqual([['2025-01-30T23:00:00Z']]);
  for (const codec of ['none', 'snappy', 'gzip', 'brotli', 'lz4', 'zstd'])
    expect((await read(file(codec))).cells).toEqual([['-7', '1.5', 'a', 'b', 'true']]);
  expect(await read(file('pandas'))).toMatchObject({
    names: ['D', 'M', 'Q', 'Y', 'id'],
    cells: [
      ['2025-05-31', '2025-05', '2025Q2', '2025', '10'],
      ['2025-06-01', '2025-06', '2025Q3', '2026', '5'],
    ],
  });

  expect(await refusal(file('wide'))).toContain('"v" has the type decimal(65,30)');
  expect(await refusal(file('split'))).toContain('"i" has the encoding BYTE_STREAM_SPLIT');
  expect(await refusal(file('weeks'))).toContain('period[W-SUN]');
  expect(await refusal(file('far'))).toContain('does not support');
});
