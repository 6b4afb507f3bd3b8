import { expect, test } from 'vitest';
import { decodeJson, encodeJson, type Store } from '../../shared/storage/store.ts';
import { seeds } from '../support/seeds.ts';
import { storeWith } from '../support/stores.ts';
import { Cloud, type Fault, RUN_LEASE } from './cloud.ts';
import { differences, later } from './scenario.ts';

const isLong = process.env.npm_lifecycle_event === 'simulate';
const timeout = isLong ? 3_600_000 : undefined;

/**
 * One `millrace run` begins on some of the files. While it holds the lease, the others land, two more runs
 * begin, and a fault may befall the first. No timer and no event follows, so those two must do all that is left.
 */
async function runsThatMeet(cloud: Cloud, seed: number, fault?: Fault) {
  cloud.reset(seed);
  const { project, random } = cloud;
  const drops = [...later];
  for (const drop of drops.splice(0, 3)) await project.drop(...drop);
  const meetsAt = random.between(1, 30);
  let others: Promise<string[]> | undefined;
  cloud.beforeWrite = async (write) => {
    if (write !== meetsAt) return;
    for (const drop of drops) await project.drop(...drop);
    others = cloud.deliver('run', 'run');
  };
  cloud.faultAt = (write) => (write === meetsAt ? fault : undefined);
  await cloud.deliver('run');
  const failed = (await others).map(() => 'a run failed that met no fault');
  return [...cloud.violations, ...failed, ...(await differences(project))];
}

const withoutLease = (store: Store) =>
  storeWith(store, { create: async (path, content) => path === RUN_LEASE || store.create(path, content) });

test.for([undefined, 'crash after', ...(isLong ? (['crash before', 'reply lost'] as const) : [])] as const)(
  'runs that wait for the lease leave no file behind, when its holder meets the fault %s',
  { timeout },
  async (fault) => {
    const cloud = await new Cloud().prepare();
    for (const seed of seeds(isLong ? 4 : 1)) {
      expect(await runsThatMeet(cloud, seed, fault), `seed ${seed}`).toEqual([]);
      expect(cloud.leasePolls).toBeGreaterThan(0);
    }
  },
);

test('runs that all believe they hold the lease lose and double nothing', { timeout }, async () => {
  const cloud = await new Cloud(withoutLease).prepare();
  for (const seed of seeds(isLong ? 4 : 1))
    expect(await runsThatMeet(cloud, seed), `seed ${seed}`).toEqual([]);
});

test("the simulation catches a dead holder's lease that never expires", { timeout }, async () => {
  const cloud: Cloud = await new Cloud((store) =>
    storeWith(store, {
      async get(path) {
        const found = await store.get(path);
        if (!found || path !== RUN_LEASE) return found;
        const renewedAt = cloud.project.options.clock().getTime();
        return { ...found, bytes: encodeJson({ ...(decodeJson(found.bytes) as object), renewedAt }) };
      },
    }),
  ).prepare();
  expect(await runsThatMeet(cloud, 1, 'crash after')).toContain('a dead holder kept a run waiting');
});
