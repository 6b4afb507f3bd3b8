import { expect, test } from 'vitest';
import { seeds } from '../support/seeds.ts';
import { storeWith } from '../support/stores.ts';
import { Cloud, type Fault } from './cloud.ts';
import { later } from './scenario.ts';

/** `npm run simulate` crashes at every write, and weathers many storms. `npm test` takes a sample. */
const isLong = process.env.npm_lifecycle_event === 'simulate';
const timeout = isLong ? 3_600_000 : undefined;

/** All the later files land, one event sets off one whole run, and a fault befalls one of its writes. */
async function oneRun(cloud: Cloud, faultAt: Cloud['faultAt']) {
  cloud.reset(1);
  for (const drop of later) cloud.events = [await cloud.project.drop(...drop)];
  cloud.faultAt = faultAt;
  await cloud.drain();
  const { writes } = cloud;
  return { writes, wrong: await cloud.recover() };
}

/** Files land while three instances, the timer and maintenance run, and events repeat, reorder and get lost. */
async function storm(cloud: Cloud, seed: number) {
  cloud.reset(seed);
  const { random, project } = cloud;
  const faults: Fault[] = ['crash before', 'crash after', 'reply lost', 'reply lost, and the client retries'];
  cloud.faultAt = () => (random.chance(0.03) ? random.pick(faults) : undefined);
  const drops = [...later];
  for (let round = 0; round < 14; round++) {
    for (const drop of drops.splice(0, random.between(1, 2))) cloud.events.push(await project.drop(...drop));
    const taken = [1, 2, 3].flatMap(() => cloud.events.splice(random.between(0, cloud.events.length - 1), 1));
    const delivered = taken.flatMap((event) =>
      random.chance(0.1) ? [] : random.chance(0.3) ? [event, event] : [event],
    );
    const timers = ['timer', 'maintain'].filter(() => random.chance(0.25));
    const thrown = await cloud.deliver(...delivered, ...timers);
    // The host tries a blob's function again, and an event may come once more much later.
    cloud.events.push(
      ...thrown.filter((event) => event.includes('/')),
      ...taken.filter(() => random.chance(0.05)),
    );
  }
  return cloud.recover();
}

test.for(['crash before', 'crash after'] as const)(
  'a %s any write of a run loses and doubles nothing',
  { timeout },
  async (fault) => {
    const cloud = await new Cloud().prepare();
    const { writes, wrong } = await oneRun(cloud, () => undefined);
    expect(wrong).toEqual([]);
    const stride = isLong ? 1 : 29;
    for (let at = isLong ? 0 : fault.length; at < writes; at += stride) {
      expect(
        (await oneRun(cloud, (write) => (write === at ? fault : undefined))).wrong,
        `write ${at} of ${writes}`,
      ).toEqual([]);
    }
    if (isLong) console.log(`Recovered from a ${fault} each of ${writes} writes.`);
  },
);

test('a storm of faults, races and stray events loses and doubles nothing', { timeout }, async () => {
  const cloud = await new Cloud().prepare();
  for (const seed of seeds(isLong ? 12 : 1)) expect(await storm(cloud, seed), `seed ${seed}`).toEqual([]);
});

test('the simulation catches a commit that is not conditional', { timeout }, async () => {
  const cloud = await new Cloud((store) =>
    storeWith(store, {
      create: (path, content) =>
        path.includes('/_delta_log/')
          ? store.put(path, content).then(() => true)
          : store.create(path, content),
    }),
  ).prepare();
  let wrong: string[] = [];
  for (const seed of seeds(5)) if (wrong.length === 0) wrong = await storm(cloud, seed);
  if (isLong) console.log(wrong.map((line) => line.split('\n')[0]).join('\n'));
  expect(wrong).toContainEqual(expect.stringContaining('changed after it was committed'));
});
