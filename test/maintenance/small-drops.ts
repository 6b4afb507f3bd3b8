import { expect } from 'vitest';
import { allReleases } from '../../shared/lake/releases.ts';
import { maintain } from '../../shared/maintenance/maintain.ts';
import { source } from '../support/project.ts';
import { rowsAt } from '../support/rows-at.ts';
import { TimedProject } from '../support/timed-project.ts';

/** A pipeline in which every drop leaves small files. Drop n has one good row, of quantity n, and one bad one. */
export class SmallDrops extends TimedProject {
  drops = 0;
  readonly tables = [
    'bronze.t',
    'silver.t',
    'quarantine.t',
    'views.rows',
    'views.total',
    'gold.pipeline_audit',
  ];

  constructor(files: object = {}) {
    super({
      'sources/t.yaml': source('t', 'id:integer! qty:integer', { silver: { key: ['id'] } }),
      'views/rows.sql': 'SELECT * FROM silver.t',
      'views/total.sql': 'SELECT sum(qty) AS n FROM silver.t',
      ...files,
    });
  }

  /** Lands some drops, and runs once. */
  async land(count = 1) {
    for (let left = count; left > 0; left--) {
      const n = ++this.drops;
      await this.drop('t', `${n}.csv`, `id,qty\n${n},${n}\n${n},bad\n`);
    }
    return this.mustRun();
  }

  async maintain(options = {}, store = this.store) {
    const { tasks, problems } = await this.use((workspace) => maintain(workspace, options), store);
    expect(problems).toEqual([]);
    return tasks.map(({ subject, action }) => `${subject}: ${action}`);
  }

  allRows() {
    return this.use(async (workspace) => {
      const rows = {};
      for (const table of this.tables) rows[table] = await rowsAt(workspace, table);
      return rows;
    });
  }

  fileCounts() {
    return Promise.all(this.tables.map(async (table) => (await this.snapshot(table)).files.length));
  }

  async paths(folder: string) {
    return (await this.store.list(folder)).map(({ path }) => path);
  }

  /** Reads every table of every kept release, and gives each release's total. */
  releaseTotals() {
    return this.use(async (workspace) => {
      const totals = [];
      for (const { tables } of (await allReleases(workspace.lake)).sort((a, b) => a.number - b.number)) {
        const rows = {};
        for (const [table, pin] of Object.entries(tables))
          rows[table] = await rowsAt(workspace, table, pin.version);
        expect(rows['views.rows']).toEqual(rows['silver.t']);
        totals.push(Number(rows['views.total']));
      }
      return totals;
    });
  }
}

/** The total after n drops. */
export const totalOf = (n: number) => (n * (n + 1)) / 2;
