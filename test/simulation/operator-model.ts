/** What the operator's lake must hold, worked out from the documented rules with no SQL and no product code. */

export const sourceModes = {
  append: undefined,
  'upsert by id': { key: ['id'] },
  'upsert by id and grp': { key: ['id', 'grp'] },
  snapshot: { key: ['id'], mode: 'snapshot' },
};
export const sinkModes = {
  overwrite: { mode: 'overwrite' },
  append: { mode: 'append' },
  'merge by grp': { mode: 'merge', key: ['grp'] },
  'merge by grp and qty': { mode: 'merge', key: ['grp', 'qty'] },
};

/** The choices that the operator can edit. */
export interface Design {
  pipeline: string;
  /** The two sinks and one view are in a pipeline of their own. */
  isSplit: boolean;
  type: 'integer' | 'decimal(10,2)';
  source: keyof typeof sourceModes;
  daily: 'append' | 'overwrite';
  kept: keyof typeof sinkModes;
}

export type Line = { id: string; grp: string; qty: string };
type Release = { tables: string; sums: string[]; total: string; groups: string[] };

export class Model {
  design: Design;
  files: { name: string; lines: Line[]; isRetracted?: boolean }[] = [];
  /** Each table's rows, as the simulation prints them. */
  tables: Record<string, string[]> = { 'gold.daily': [], 'gold.kept': [] };
  /** For each pipeline name that the source has had: the releases that a rollback can return to, the current one last. */
  releases: Record<string, Release[]> = {};
  /** For each such name: the deliveries and definitions that a rollback holds against. */
  holds: Record<string, string> = {};
  /** What the sinks were last computed from, and the sums that `daily` last took for each date. */
  last = { sums: '', daily: '', kept: '', byDate: {} as Record<string, string> };

  constructor(design: Design) {
    this.design = design;
  }

  clone() {
    return Object.assign(new Model(this.design), structuredClone({ ...this }));
  }

  /** A merge sink that holds rows takes no other key, and none that its rows repeat. */
  get needsReset() {
    const { kept } = this.design;
    const rows = this.tables['gold.kept'];
    if (!kept.startsWith('merge') || kept === this.last.kept || rows.length === 0) return false;
    return this.last.kept.startsWith('merge') || new Set(rows.map(keyOf(kept))).size < rows.length;
  }

  reset() {
    this.tables['gold.kept'] = [];
    this.last.kept = '';
  }

  run(date: string) {
    const { design, tables, holds } = this;
    const { silver, quarantine } = this.clean();
    const sums = ['x', 'y', 'z'].flatMap((grp) => {
      const rows = silver.filter((row) => row.grp === grp);
      return rows.length > 0 ? `${grp}|${sum(rows.map(({ qty }) => qty))}` : [];
    });
    tables['silver.t'] = silver.map(({ id, grp, qty, place }) => `${id}|${grp}|${sum([qty])}|${place}`);
    tables['quarantine.t'] = quarantine;
    tables['gold.sums'] = sums;

    if (holds[design.pipeline] !== this.origin) delete holds[design.pipeline];
    const isHeld = design.pipeline in holds;
    this.releases[design.pipeline] ??= [];
    const releases = this.releases[design.pipeline];
    this.fillSinks(design.isSplit && isHeld ? releases.at(-1).sums : sums, date);

    const own = design.isSplit ? [] : [tables['gold.daily'].toSorted(), tables['gold.kept'].toSorted()];
    const release = {
      tables: JSON.stringify([design.type, tables['silver.t'].toSorted(), own]),
      sums,
      total: totalOf(sums),
      groups: design.isSplit ? [] : sums,
    };
    if (!isHeld && release.tables !== releases.at(-1)?.tables) releases.push(release);
    const current = releases.at(-1);
    tables['views.total'] = [current.total];
    tables['views.copy'] = [current.total];
    tables['views.groups'] = design.isSplit ? current.sums : current.groups;
  }

  get canRollBack() {
    return this.releases[this.design.pipeline].length > 1;
  }

  rollBack() {
    this.releases[this.design.pipeline].pop();
    this.holds[this.design.pipeline] = this.origin;
  }

  /** A rollback follows the pipeline to its new name. */
  rename(pipeline: string) {
    const { releases, holds, design } = this;
    if (holds[design.pipeline] !== this.origin || holds[pipeline] === this.origin) return;
    holds[pipeline] = this.origin;
    const held = releases[design.pipeline].at(-1);
    releases[pipeline] ??= [];
    if (releases[pipeline].at(-1)?.tables !== held.tables) releases[pipeline].push(held);
  }

  private get origin() {
    const { isSplit, type, source, daily, kept } = this.design;
    return JSON.stringify([this.files, type, source, isSplit || [daily, kept]]);
  }

  private clean() {
    const { type, source } = this.design;
    const isValid = (qty: string) => (type === 'integer' ? /^\d+$/ : /^\d+(\.\d)?$/).test(qty);
    const key = (line) => (sourceModes[source]?.key ?? ['place']).map((column) => line[column]).join();
    const quarantine: string[] = [];
    let silver = new Map<string, Line & { place: string }>();
    for (const [index, { lines, isRetracted }] of this.files.entries()) {
      if (isRetracted) continue;
      const rows = lines.map((line, at) => ({ ...line, place: `${index + 1}|${at + 2}` }));
      // A snapshot drops the keys that it does not mention. A quarantined row still mentions its key.
      if (source === 'snapshot')
        silver = new Map([...silver].filter(([id]) => rows.some((row) => row.id === id)));
      for (const row of rows) {
        if (isValid(row.qty)) silver.set(key(row), row);
        else quarantine.push(`${row.qty}|${row.place}`);
      }
    }
    return { silver: [...silver.values()], quarantine };
  }

  private fillSinks(sums: string[], date: string) {
    const { design, tables, last } = this;
    const hasNewRows = String(sums) !== last.sums;
    const lacking = (table: string, rows: string[]) => rows.filter((row) => !tables[table].includes(row));

    const day = [`${date}|${totalOf(sums)}`];
    if (design.daily !== last.daily) last.byDate = {};
    if (design.daily === 'overwrite') tables['gold.daily'] = day;
    else if (last.byDate[date] !== String(sums))
      tables['gold.daily'].push(
        ...(hasNewRows || design.daily === last.daily ? day : lacking('gold.daily', day)),
      );
    last.byDate[date] = String(sums);

    if (design.kept === 'overwrite') tables['gold.kept'] = [...sums];
    else if (design.kept !== 'append')
      tables['gold.kept'] = [
        ...new Map([...tables['gold.kept'], ...sums].map((row) => [keyOf(design.kept)(row), row])).values(),
      ];
    else tables['gold.kept'].push(...(hasNewRows ? sums : lacking('gold.kept', sums)));
    Object.assign(last, { sums: String(sums), daily: design.daily, kept: design.kept });
  }
}

const keyOf = (mode: string) => (row: string) => (mode === 'merge by grp' ? row.split('|')[0] : row);
/** Halves add up exactly in a double. */
const sum = (values: string[]) => values.reduce((total, value) => total + Number(value), 0).toFixed(2);
const totalOf = (sums: string[]) => sum(sums.map((row) => row.split('|')[1]));
