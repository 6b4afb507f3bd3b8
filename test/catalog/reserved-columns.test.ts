import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { isReservedColumn } from '../../shared/catalog/reserved-columns.ts';
import { source, TestProject } from '../support/project.ts';

test("a loader's own columns can be fields, keys and sequences", async () => {
  const project = new TestProject({
    'sources/t.yaml': source('t', '_id:long id:string _fivetran_synced:timestamp', {
      silver: { key: '_id', sequence_by: '_fivetran_synced' },
    }),
  });
  const rows = ['_id,id,_fivetran_synced', '1,new,2025-02-01 00:00', '1,old,2025-01-01 00:00', '2,bad,never'];
  await project.drop('t', 'a.csv', rows.join('\n'));
  await project.mustRun();
  expect(await project.lines('SELECT _id, id, _fivetran_synced FROM silver.t')).toEqual([
    '1|new|2025-02-01T00:00:00Z',
  ]);
  expect(await project.lines('SELECT _id, _line FROM quarantine.t')).toEqual(['2|4']);
});

test("a field with one of Millrace's names is refused, and the remedy works", async () => {
  const project = new TestProject({ 'sources/t.yaml': source('t', '_Line:long') });
  expect((await project.cli('validate')).stderr).toContain('write aliases: [_Line]');
  project.write({
    'sources/t.yaml': {
      ...source('t', 'x:long'),
      fields: [{ name: 'at', type: 'long', aliases: ['_Line'] }],
    },
  });
  await project.drop('t', 'a.csv', '_Line\n70\n');
  await project.mustRun();
  expect(await project.lines('SELECT "at", _line FROM silver.t')).toEqual(['70|2']);
});

test('every column that generated SQL adds beside the fields is in reserved-columns.ts', () => {
  const aliases = ['quality', 'steps', 'sinks', 'lake', 'reconciliation', 'intake', 'engine', 'maintenance']
    .flatMap((folder) =>
      readdirSync(`shared/${folder}`, { recursive: true, encoding: 'utf8' }).map(
        (file) => `shared/${folder}/${file}`,
      ),
    )
    .filter((file) => file.endsWith('.ts'))
    .flatMap((file) => readFileSync(file, 'utf8').match(/(?<=\bAS )_\w+\b(?!\()/g) ?? []);
  expect(aliases).toContain('_reason');
  expect([...new Set(aliases)].filter((alias) => !isReservedColumn(alias))).toEqual([]);
});
