// Whether a lake slows with age. It runs in this process, so that calls to storage can be counted.

import { loadProject } from '../../shared/catalog/project.ts';
import { maintain } from '../../shared/maintenance/maintain.ts';
import { runPipelines } from '../../shared/steps/run-pipeline.ts';
import { FolderStore } from '../../shared/storage/folder-store.ts';
import type { Store } from '../../shared/storage/store.ts';
import { Workspace } from '../../shared/workspace.ts';
import type { Options } from '../options.ts';
import { Project } from '../project.ts';
import { median, say, sayRatio } from '../report.ts';

/** Drops between two passes of maintenance. A figure is the median of one such round. */
const ROUND = 10;

const MEASURES = { ms: 'milliseconds', cpuMs: 'milliseconds of CPU', calls: 'calls to storage' };
type Measure = keyof typeof MEASURES;

const PIPELINE = {
  'sources/sales.yaml': `
name: sales
version: v1
type: file
fields:
  - { name: id, type: long, required: true }
  - { name: shop, type: string }
  - { name: amount, type: "decimal(12,2)" }
silver: { key: [id] }`,
  'views/by_shop.sql': 'SELECT shop, sum(amount) AS amount FROM silver.sales GROUP BY shop',
};

export const salesPipeline = { name: 'sales', files: PIPELINE };

/** A hundred rows, whose ids no other number's file has. */
export function salesFile(number: number): Buffer {
  const lines = Array.from({ length: 100 }, (_, row) => `${100 * number + row},S${row % 7},${row}.25\n`);
  return Buffer.from(`id,shop,amount\n${lines.join('')}`);
}

/** With no `localPath`, data files are fetched and cached as they are from Blob Storage. */
function counting(store: Store, count: () => void): Store {
  return new Proxy(store, {
    get(target, key) {
      if (key === 'localPath') return undefined;
      const member: unknown = Reflect.get(target, key);
      if (typeof member !== 'function') return member;
      return (...args: unknown[]): unknown => {
        count();
        return member.apply(target, args);
      };
    },
  });
}

export async function smallDrops({ work, drops }: Options): Promise<void> {
  const project = new Project(work, salesPipeline);
  let calls = 0;
  const lake = counting(new FolderStore(project.lake), () => calls++);
  const options = { project: await loadProject(project.dir), lake };
  const runs: Record<Measure, number>[] = [];
  for (let number = 1; number <= drops; number++) {
    await lake.put(`landing/sales/${number}.csv`, salesFile(number));
    calls = 0;
    const [start, cpu] = [performance.now(), process.cpuUsage()];
    const [run] = await Workspace.use(options, (workspace) => runPipelines(workspace, 'sales'));
    if (run?.status !== 'succeeded') throw new Error(`The run after drop ${number} is ${run?.status}.`);
    const { user, system } = process.cpuUsage(cpu);
    runs.push({
      ms: Math.round(performance.now() - start),
      cpuMs: Math.round((user + system) / 1000),
      calls,
    });
    if (number % ROUND === 0) await Workspace.use(options, (workspace) => maintain(workspace, {}));
    if (number === ROUND || number % 100 === 0) say(`drop ${number}`, JSON.stringify(runs.at(-1)));
  }
  project.remove();

  // The first few drops warm the process up, and would flatter the last.
  const [early, late] = [runs.slice(ROUND / 2, ROUND * 1.5), runs.slice(-ROUND)];
  for (const [key, label] of Object.entries(MEASURES) as [Measure, string][]) {
    const first = median(early.map((run) => run[key]));
    const last = median(late.map((run) => run[key]));
    say(label, `${first.toFixed(0)} around drop ${ROUND}, ${last.toFixed(0)} by drop ${drops}`);
    sayRatio('late / early', last / first, { most: 1.5 });
  }
}
