import { expect, test } from 'vitest';
import { source, TestProject } from '../support/project.ts';

/** A source type over `globalThis.upstream`, which heeds the watermark. */
const type = `
import { defineSource, z } from 'millrace/sources';
export default defineSource({
  name: 'mine',
  config: z.object({ below: z.number().default(99) }),
  async *read({ config, since }) {
    yield globalThis.upstream.filter(({ id, seq }) => id < config.below && seq > Number(since ?? 0));
  },
});`;

const definition = (config) => ({
  'sources/t.yaml': source('t', 'id:long seq:long', {
    type: 'mine',
    config,
    silver: { key: 'id', sequence_by: 'seq' },
  }),
});

function start(config) {
  const project = new TestProject({ '/sources/mine.ts': type, ...definition(config) });
  const ids = async () => (await project.lines('SELECT id FROM silver.t ORDER BY id')).join();
  const holds = (...keys) => {
    globalThis.upstream = keys.map((id) => ({ id, seq: id }));
  };
  const poll = async (...keys) => {
    holds(...keys);
    const { code, stderr } = await project.cli('run');
    expect(code).toBe(0);
    return stderr;
  };
  return { project, ids, holds, poll };
}

test.for([
  ['a middle poll', '2'],
  ['the last poll', '3'],
])('retracting %s loses none of the rows that the other system still has', async ([, delivery]) => {
  const { project, ids, holds, poll } = start({ incremental: true });
  await poll(1);
  await poll(1, 2, 3);
  await poll(1, 2, 3, 4, 5);
  const kept = delivery === '2' ? [1, 2, 4, 5, 6] : [1, 2, 3, 4, 6];
  holds(...kept);
  const { stderr } = await project.cli('retract', 't', 't', '--delivery', delivery);
  expect(stderr).toContain(`retracted delivery ${delivery} were fetched again`);
  expect(await ids()).toBe(kept.join());
  expect(await poll(...kept, 7)).toBe('');
});

test('rows that snapshots saw deleted stay deleted once the source is incremental', async () => {
  const { project, ids, poll } = start({});
  await poll(1, 2, 3);
  await poll(1, 3);
  project.write(definition({ incremental: true }));
  expect(await poll(1, 3, 4)).toBe('');
  await poll(1, 3, 4, 5);
  expect(await ids()).toBe('1,3,4,5');
  const { code, stdout } = await project.cli('status');
  expect([code, stdout]).toEqual([0, expect.stringMatching(/all 4 +9 +4 +5 +0/)]);
  expect((await project.cli('verify')).code).toBe(0);
});

test('a narrower read warns of the rows that it leaves behind, and one snapshot drops them', async () => {
  const { project, ids, poll } = start({ incremental: true });
  await poll(1, 9);
  project.write(definition({ incremental: true, below: 5 }));
  expect(await poll(1, 2, 9)).toContain('Silver also keeps any row that only earlier deliveries brought');
  project.write(definition({ below: 5 }));
  await poll(1, 2, 9);
  project.write(definition({ incremental: true, below: 5 }));
  await poll(1, 2, 9);
  expect(await ids()).toBe('1,2');
});

test('the rows of an earlier definition do not raise the watermark', async () => {
  const { project, ids, poll } = start({ incremental: true });
  await poll(1, 9);
  project.write(definition({ incremental: true, below: 5 }));
  await poll(1, 2, 9);
  await poll(1, 2, 3, 9);
  expect(await ids()).toBe('1,2,3,9');
});
