// The functions under `millrace dev`, and events.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { Agent, get, type IncomingMessage } from 'node:http';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { text as readText } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { generate } from '../../samples/pipelines/retail.ts';
import { Random } from '../../samples/random.ts';
import { streamedEvents } from '../../samples/retail/events.ts';
import { visit } from '../../samples/retail/visit.ts';
import { inventory, laterDrop, TODAY } from '../data.ts';
import type { Options } from '../options.ts';
import { cli, Project } from '../project.ts';
import { median, say, sayRatio, sayRuns } from '../report.ts';

const VIEW = 'api/views/vw_warehouse_performance_summary';
const CLIENTS = 4;

async function timed(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

/** A process's user and system time so far. Linux counts it in hundredths of a second. */
function cpuMs(pid: number | undefined): number {
  const [user, system] = (readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1] ?? '')
    .split(' ')
    .slice(11);
  return 10 * (Number(user) + Number(system));
}

/** Node's `fetch` takes twice the CPU for a request, and client and server share the machine. */
const agent = new Agent({ keepAlive: true });

async function readView(url: string): Promise<string> {
  const [reply] = (await once(get(`${url}/${VIEW}`, { agent }), 'response')) as [IncomingMessage];
  const body = await readText(reply);
  if (reply.statusCode !== 200) throw new Error(`The view gave ${reply.statusCode}: ${body}`);
  return body;
}

async function withDev(
  { options: { cwd, env } }: Project,
  work: (url: string, pid?: number) => Promise<unknown>,
): Promise<void> {
  const child = spawn(process.execPath, [cli, 'dev', '--port', '0'], {
    cwd,
    env: { ...process.env, ...env },
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  const ended = once(child, 'exit');
  try {
    const url = await new Promise<string>((resolve, reject) => {
      createInterface(child.stdout).on('line', (line) => {
        if (line.startsWith('Listening on ')) resolve(line.slice(line.lastIndexOf(' ') + 1));
      });
      ended.then(() => reject(new Error('millrace dev did not start.')));
    });
    await work(url, child.pid);
  } finally {
    child.kill('SIGKILL');
    await ended;
  }
}

export async function serve({ work, rows, repeat }: Options): Promise<void> {
  const project = new Project(work, 'inventory');
  await project.land(await inventory(work, rows));
  await project.millrace('run');
  const sayTimes = (label: string, times: number[]): void =>
    say(label, `${median(times).toFixed(2)} s (n=${times.length})`);

  const starts = [];
  for (let turn = 0; turn < repeat; turn++) starts.push(await timed(() => withDev(project, readView)));
  sayTimes('start of dev to the first view', starts);

  await withDev(project, async (url, pid) => {
    const waits = [];
    for (let number = 1; number <= repeat; number++) {
      const transactions = (await laterDrop(work, rows, 100, number)).slice(0, 1);
      const before = await readView(url);
      await sleep(1000);
      const wait = await timed(async () => {
        await project.land(transactions);
        for (let tries = 0; (await readView(url)) === before; tries++) {
          if (tries > 1200) throw new Error('The drop did not reach the view.');
          await sleep(50);
        }
      });
      waits.push(wait);
    }
    sayTimes('drop of 100 rows to the view', waits);

    const each = 1000;
    const client = async (): Promise<void> => {
      for (let request = 0; request < each; request++) await readView(url);
    };
    const round = (): Promise<unknown> => Promise.all(Array.from({ length: CLIENTS }, client));
    // The first round is not counted: it warms the server up.
    await round();
    const cpuBefore = cpuMs(pid);
    const seconds = await timed(round);
    sayRatio(`view requests a second, ${CLIENTS} clients`, (CLIENTS * each) / seconds, { least: 1000 });
    say("the server's CPU for each", `${((cpuMs(pid) - cpuBefore) / (CLIENTS * each)).toFixed(2)} ms`);
  });
  project.remove();
}

/** One file of events for the retail pipeline, a tenth as many as `rows`, from landing to a release. */
export async function events({ work, rows, repeat }: Options): Promise<void> {
  const random = new Random(1);
  const lines: string[] = [];
  for (let id = 1000; lines.length < rows / 10; id++)
    lines.push(...streamedEvents(visit(random, id, '2025-12-30')).map((event) => JSON.stringify(event)));
  const batches = generate({ today: TODAY }).filter(({ name }) => name.endsWith('.csv'));
  const files = [...batches, { source: 'retail_events', name: 'events.jsonl', text: lines.join('\n') }].map(
    (file) => ({ ...file, path: join(work, `retail-${file.name}`) }),
  );
  for (const { path, text } of files) writeFileSync(path, text);

  const runs = [];
  for (let turn = 0; turn < repeat; turn++) {
    const project = new Project(work, 'retail');
    await project.land(files);
    runs.push(await project.millrace('run'));
    const loaded = (await project.query('SELECT count(*) AS loaded FROM silver.retail_events'))[0]?.loaded;
    if (loaded !== lines.length) throw new Error(`Silver has ${loaded} of ${lines.length} events.`);
    project.remove();
  }
  say('events a second', (lines.length / sayRuns(`${lines.length} events`, runs)).toFixed(0));
}
