import { readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { startHost } from '../../cli/host/local-host.ts';
import { millrace } from '../support/cli.ts';
import { blocks, follow } from './tutorial.ts';

test('the tutorial does what it says', async () => {
  const route = /http:\/\/127\.0\.0\.1:7071(\S+)>/.exec(readFileSync('docs/start/tutorial.md', 'utf8'))?.[1];
  // `dev` runs until its process ends, so the host is started here as that command starts it.
  expect(blocks.at(-1)?.text).toBe('millrace dev\n');
  await follow(blocks.slice(0, -1));
  const host = await startHost({ project: resolve(), lake: resolve('.lake'), port: 0, log() {} });
  onTestFinished(() => host.stop());

  writeFileSync(
    'next.csv',
    'Order ID,Customer,Required Date,Shipped Date,Freight\n1007,Alder Works,2025-03-20,2025-03-21,1\n',
  );
  await millrace('drop', 'orders', 'next.csv');
  await host.idle();
  expect(await (await fetch(host.url + route)).json()).toEqual([{ shipped: 7, late: 4 }]);
});
