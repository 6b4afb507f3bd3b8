import { expect, test } from 'vitest';
import { Random } from '../../../samples/random.ts';
import { traceQuery } from '../../../shared/compiler/lineage/trace-query.ts';
import { DuckDb } from '../../../shared/engine/duckdb/connection.ts';
import { parseQuery } from '../../../shared/engine/duckdb/parser.ts';
import { seeds } from '../../support/seeds.ts';
import { randomQuery } from './random-query.ts';

const columns = ['x', 'y', 'z'];
const tables = ['a', 'b', 'c'];

test.each(seeds(1))(
  'changing one input column never changes an output that lineage calls independent of it (seed %i)',
  async (seed) => {
    const draws = new Random(seed);
    const random = () => draws.next();
    const duckdb = await DuckDb.open({ MILLRACE_THREADS: '1' });
    const cell = () => (random() < 0.1 ? 'NULL' : Math.floor(random() * 4));
    const inputs = tables.flatMap((table) => columns.map((column) => `t.${table}.${column}`));
    // One schema for each input column, in which only that column has other values.
    for (const table of tables) {
      const rows = Array.from({ length: 7 }, () => columns.map(cell));
      for (const [at, changed] of ['', ...inputs].entries()) {
        const values = rows.map((row) =>
          row.map((old, i) => (changed === `t.${table}.${columns[i]}` ? cell() : old)),
        );
        await duckdb.run(`CREATE SCHEMA IF NOT EXISTS t${at};
        CREATE TABLE t${at}.${table} AS FROM (VALUES ${values.map((row) => `(${row})`)}) v(${columns})`);
      }
    }
    const result = (sql: string, at: number) => duckdb.all(sql.replace(/\bt\.([abc])\b/g, `t${at}.$1`));
    const project = (rows, names: string[]) =>
      rows.map((row) => names.map((name) => String(row[name])).join()).sort();

    const seen = { independent: 0, valuesMoved: 0, rowsMoved: 0 };
    for (let round = 0; round < 150; round++) {
      const sql = randomQuery(random, round % 3 === 0 ? 0 : 1);
      const traced = traceQuery((await parseQuery(duckdb, sql)).statement.node, (table) => ({
        columns: columns.map((name) => ({ name, from: [`${table}.${name}`], isCopy: true })),
        rowsFrom: [],
      }));
      const before = await result(sql, 0);
      expect(
        traced.columns.map(({ name }) => name),
        sql,
      ).toEqual(columns);
      for (const [at, input] of inputs.entries()) {
        if (!sql.includes(input.slice(0, 3))) continue;
        const after = await result(sql, at + 1);
        const others = traced.columns.filter(({ from }) => !from.includes(input)).map(({ name }) => name);
        const differs = (names: string[]) => String(project(before, names)) !== String(project(after, names));
        if (traced.rowsFrom.includes(input)) {
          seen.rowsMoved += Number(differs(others));
          continue;
        }
        expect(project(after, others), `${input} in ${sql}`).toEqual(project(before, others));
        seen.independent += others.length;
        seen.valuesMoved += Number(differs(columns));
      }
    }
    await duckdb.close();
    // The experiment has teeth: lineage made many claims, and both kinds of dependence really moved results.
    expect(seen.independent).toBeGreaterThan(500);
    expect(seen.valuesMoved).toBeGreaterThan(50);
    expect(seen.rowsMoved).toBeGreaterThan(50);
  },
  120_000,
);
