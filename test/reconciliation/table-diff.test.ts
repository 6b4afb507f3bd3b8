import { expect, test } from 'vitest';
import { diffTable } from '../../shared/reconciliation/table-diff.ts';
import { TestProject } from '../support/project.ts';

function diff(before: string, after: string, key?: string[]) {
  return new TestProject({}).use(async (workspace) => {
    const { engine } = await workspace.embedded();
    const stored = async (sql: string) => {
      const { columns, files } = await engine.write({ sql }, { root: 'tables/t' });
      return { kind: 'files' as const, columns, paths: files.map(({ path }) => `tables/t/${path}`) };
    };
    return diffTable(engine, { before: await stored(before), after: await stored(after), key });
  });
}

const rows = (values: string, columns = 'id, n') => `SELECT * FROM (VALUES ${values}) t(${columns})`;

test('the same rows in another order do not differ, but one more copy does', async () => {
  expect(await diff(rows('(1, NULL), (2, 5)'), rows('(2, 5), (1, NULL)'))).toBeUndefined();
  expect((await diff(rows('(1, 5)'), rows('(1, 5), (1, 5)')))?.rows).toEqual({
    before: 1,
    after: 2,
    added: 1,
    removed: 0,
    changed: 0,
  });
});

test('a key pairs rows, and without one a changed row is removed and added', async () => {
  const [before, after] = [rows('(1, 10), (2, 20), (3, 30)'), rows('(1, 10), (2, NULL), (4, 40), (5, 50)')];
  expect(await diff(before, after, ['ID'])).toMatchObject({
    rows: { before: 3, after: 4, added: 2, removed: 1, changed: 1 },
    changedColumns: { n: 1 },
    samples: {
      added: [{ id: '4' }, { id: '5' }],
      removed: [{ id: '3' }],
      changed: [{ before: { id: '2', n: '20' }, after: { id: '2', n: null } }],
    },
  });
  expect((await diff(before, after))?.rows).toMatchObject({ added: 3, removed: 2, changed: 0 });
});

test('a key that repeats pairs each row once', async () => {
  const found = await diff(rows('(1, 1), (1, 1), (1, 2)'), rows('(1, 7), (1, 8)'), ['id']);
  expect(found?.rows).toEqual({ before: 3, after: 2, added: 0, removed: 1, changed: 2 });
});

test('columns that come, go or change type leave the rows that agree unchanged', async () => {
  const before = rows("(1, 1.50::DECIMAL(5,2), 'x'), (2, 100, 'y'), (3, 3.25, 'z')", 'id, side, old');
  const after = rows('(1, 1.5::DECIMAL(9,1), 0), (2, 100, 0), (3, 3.3, 0)', 'id, side, c0');
  expect(await diff(before, after, ['id'])).toMatchObject({
    columns: { added: ['c0'], removed: ['old'], retyped: ['side'] },
    rows: { added: 0, removed: 0, changed: 1 },
  });
});

test('doubles that differ only as the order of a sum would make them are the same', async () => {
  const before = rows('(1, 0.1::DOUBLE + 0.2::DOUBLE), (2, 5)');
  expect(await diff(before, rows('(1, 0.3::DOUBLE), (2, 5)'))).toBeUndefined();
  expect((await diff(before, rows('(1, 0.3::DOUBLE), (2, 5.0001)'), ['id']))?.rows.changed).toBe(1);
});

test('with no column in common, only the number of rows can differ', async () => {
  expect((await diff(rows('(1)', 'a'), rows('(7), (8)', 'b')))?.rows).toMatchObject({ added: 1, removed: 0 });
});
