import { expect, test } from 'vitest';
import { rowDifferenceSql } from '../../shared/lake/row-difference.ts';
import { digestFiles, sumOfDigests } from '../../shared/lake/row-digest.ts';
import { TestProject } from '../support/project.ts';

/** The digest of a table with one file for each query. */
async function digestOf(workspace, ...queries: string[]) {
  const { engine } = await workspace.embedded();
  const written = [];
  for (const sql of queries) written.push(await engine.write({ sql }, { root: 'tables/gold/t' }));
  const contents = { columns: written[0].columns, files: written.flatMap(({ files }) => files) };
  return sumOfDigests({ ...contents, files: await digestFiles(engine, 'gold.t', contents) });
}

test('a digest depends on the rows, and not on their order or files', () =>
  new TestProject({}).use(async (workspace) => {
    const of = (...values: string[]) =>
      digestOf(workspace, ...values.map((rows) => `FROM (VALUES ${rows}) t(a, b)`));
    const digest = await of("(1, 'x'), (2, 'y'), (2, 'y')");
    expect(digest).toBeDefined();
    expect(await of("(2, 'y')", "(2, 'y'), (1, 'x')")).toBe(digest);
    for (const other of [
      "(1, 'x'), (1, 'x'), (2, 'y')",
      "(1, 'y'), (2, 'x'), (2, 'y')",
      "(1, 'x'), (2, 'y'), (2, NULL)",
    ])
      expect(await of(other), other).not.toBe(digest);
  }));

test("values on which DuckDB's own hash collides have different digests", () =>
  new TestProject({}).use(async (workspace) => {
    const cents = (value: string) => digestOf(workspace, `SELECT ${value}::DECIMAL(38, 2) AS a`);
    expect(await cents('0.00')).not.toBe(await cents('(-0.01)'));
    const { engine } = await workspace.embedded();
    const texts = `SELECT 'abcdefg' || chr(a::INT) || 'abcdefg' || chr(b::INT) AS s FROM range(65, 91) t(a), range(65, 91) u(b)`;
    const sql = `SELECT min(s), max(s) FROM (${texts}) GROUP BY hash(s) ORDER BY count(*) DESC LIMIT 1`;
    const [[one, other]] = (await engine.rows({ sql })).rows;
    expect(await digestOf(workspace, `SELECT '${one}' AS s`)).not.toBe(
      await digestOf(workspace, `SELECT '${other}' AS s`),
    );
  }));

test.each([
  ["('a', 0.1::DOUBLE + 0.2::DOUBLE), ('a', 7)", "('a', 7::DOUBLE), ('a', 0.3)", 0],
  ["('a', 1000000.01::DOUBLE)", "('a', 1000000.02::DOUBLE)", 2],
  ["('a', 1::DOUBLE), ('a', 1)", "('a', 1::DOUBLE)", 1],
  ["('a', 1::DOUBLE)", "('a', NULL::DOUBLE)", 2],
  ["('a', 'inf'::DOUBLE)", "('a', 'nan'::DOUBLE)", 2],
  ["('a', 'inf'::DOUBLE)", "('a', '-inf'::DOUBLE)", 2],
])('%s and %s differ in %i rows', (these, those, count) =>
  new TestProject({}).use(async (workspace) => {
    const { engine } = await workspace.embedded();
    const staged = (rows: string) => engine.stage({ sql: `FROM (VALUES ${rows}) t(k, x)` });
    const tables = { these: await staged(these), those: await staged(those) };
    expect((await engine.rows({ sql: rowDifferenceSql(tables.these.columns), tables })).rows).toHaveLength(
      count,
    );
  }),
);
