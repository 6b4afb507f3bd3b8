// Requests to storage, counted by a proxy before Azurite. A busy machine does not disturb a count.

import { loadProject } from '../../shared/catalog/project.ts';
import { onLanded, onSignal } from '../../shared/orchestration/handlers.ts';
import { SIGNALS } from '../../shared/orchestration/signal.ts';
import { onTimer } from '../../shared/orchestration/timer.ts';
import { openStore } from '../../shared/storage/open-store.ts';
import { Workspace } from '../../shared/workspace.ts';
import { type InputFile, inventory, laterDrop } from '../data.ts';
import type { Options } from '../options.ts';
import { FUNCTION_SETTINGS, type Pipeline, Project } from '../project.ts';
import { median, say, sayRatio } from '../report.ts';
import { longestChain, StorageProxy, type StorageRequest } from '../storage-proxy.ts';
import { salesFile, salesPipeline } from './small-drops.ts';

/** The counts follow the number of tables and partitions, and not of rows. */
const ROWS = 5000;
/** Long, so that the extra time stands out from how much two runs' own work differs. */
const DELAY_MS = 250;
const BURST = { files: 12, processes: 6 };

const onAzurite = (work: string, pipeline: Pipeline, { connectionString }: StorageProxy): Project =>
  new Project(work, pipeline, { ...FUNCTION_SETTINGS, MILLRACE_LAKE: connectionString });

/** In the classes that Azure bills by. */
function describe(requests: StorageRequest[]): string {
  const count = (...verbs: string[]): number => requests.filter(({ verb }) => verbs.includes(verb)).length;
  return `${requests.length}: ${count('PUT', 'LIST')} writes and listings, ${count('GET', 'HEAD')} reads, ${count('DELETE')} deletes`;
}

/** A drop of 100 transactions to the inventory pipeline: by `millrace run`, and then by the five functions. */
export function requests({ work, repeat }: Options): Promise<void> {
  return StorageProxy.use(async (proxy) => {
    const project = onAzurite(work, 'inventory', proxy);
    const store = await openStore(proxy.connectionString, {});
    const pathOf = ({ source, name }: InputFile): string => `landing/${source}/${name}`;
    const land = (file: InputFile): Promise<void> => store.put(pathOf(file), { file: file.path });
    let drops = 0;
    const drop = async (): Promise<string> => {
      const [transactions] = (await laterDrop(work, ROWS, 100, ++drops)) as [InputFile];
      await land(transactions);
      return pathOf(transactions);
    };
    const run = async (delayMs: number): Promise<{ made: StorageRequest[]; seconds: number }> => {
      await drop();
      const start = performance.now();
      const made = await proxy.record(() => project.millrace('run'), delayMs);
      return { made, seconds: (performance.now() - start) / 1000 };
    };
    for (const file of await inventory(work, ROWS)) await land(file);
    await project.millrace('run');

    const [counts, chains, waits]: [number[], number[], number[]] = [[], [], []];
    for (let turn = 0; turn < repeat; turn++) {
      const [plain, delayed] = [await run(0), await run(DELAY_MS)];
      counts.push(plain.made.length, delayed.made.length);
      chains.push(longestChain(delayed.made));
      waits.push(((delayed.seconds - plain.seconds) * 1000) / DELAY_MS);
    }
    say('requests of each drop', counts.join(', '));
    sayRatio('requests for a drop', median(counts), { most: 150 });
    sayRatio('in turn, by the longest chain', median(chains), { most: 60 });
    sayRatio('in turn, by the extra time', median(waits), { most: 60 });
    say('a run with nothing to do', describe(await proxy.record(() => project.millrace('run'))));

    // One instance plays all the functions. At the first drop it is new, and at the second it has the data files.
    const options = { project: await loadProject(project.dir), lake: store, env: FUNCTION_SETTINGS };
    const invoke = (work: (workspace: Workspace) => Promise<unknown>): Promise<StorageRequest[]> =>
      proxy.record(() => Workspace.use(options, work));
    for (const instance of ['new', 'warm']) {
      const landed = await drop();
      const made = await invoke((workspace) => onLanded(workspace, landed));
      for (let [signal] = await store.list(SIGNALS); signal; [signal] = await store.list(SIGNALS)) {
        const { path } = signal;
        made.push(...(await invoke((workspace) => onSignal(workspace, path))));
      }
      say(`the five functions, a ${instance} instance`, describe(made));
    }
    say('an idle tick of the timer', describe(await invoke(onTimer)));
    project.remove();
  });
}

/** Several `millrace run` start together, and find the same new files. */
export function burst({ work }: Options): Promise<void> {
  return StorageProxy.use(async (proxy) => {
    const project = onAzurite(work, salesPipeline, proxy);
    const store = await openStore(proxy.connectionString, {});
    for (let number = 1; number <= BURST.files; number++)
      await store.put(`landing/sales/${number}.csv`, salesFile(number));
    const made = await proxy.record(() =>
      Promise.all(Array.from({ length: BURST.processes }, () => project.millrace('run'))),
    );
    const loaded = (await project.query('SELECT count(*) AS loaded FROM silver.sales'))[0]?.loaded;
    if (loaded !== 100 * BURST.files) throw new Error(`Silver has ${loaded} of ${100 * BURST.files} rows.`);
    const reads = made.filter(({ verb, path }) => verb === 'GET' && path.startsWith('landing/'));
    sayRatio('times that each file is read', reads.length / BURST.files, { most: 1.25 });
    project.remove();
  });
}
