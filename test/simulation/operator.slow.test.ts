import { afterAll, expect, onTestFailed, test } from 'vitest';
import { type Azurite, startAzurite } from '../support/azurite.ts';
import { seeds } from '../support/seeds.ts';
import { emptyBlobStore } from '../support/stores.ts';
import { plantRows } from '../support/tampering.ts';
import { Operator } from './operator.ts';

let azurite: Promise<Azurite> | undefined;
afterAll(async () => (await azurite)?.stop());

function operatorOf(seed: number) {
  const operator = new Operator(seed, async () => {
    azurite ??= startAzurite();
    return emptyBlobStore(await azurite);
  });
  onTestFailed(() => console.log(`${operator.log.join('; ')}\n${JSON.stringify(operator.model.design)}`));
  return operator;
}

const first = Number(process.env.MILLRACE_FIRST_SEED ?? 1);

test.for(
  seeds(3)
    .map((seed, index) => [index + 1, seed])
    .slice(first - 1),
)('whatever the operator of seed %i does, the lake equals the model', ([, seed]) =>
  operatorOf(seed).work(Number(process.env.MILLRACE_MOVES ?? 7)),
);

/** Orders that a few seeds would seldom meet. */
test.for([
  'move to Blob Storage, or back; retract; restore from a copy without times',
  'roll back; rename; move the clock; rename; drop',
  'split or join; roll back; run --as-of; split or join; roll back',
])('so it does after two drops, and then: %s', async (moves) => {
  const operator = operatorOf(2);
  for (const move of ['drop', 'drop', ...moves.split('; ')]) await operator.move(move);
});

test('the simulation catches a wrong increment', async () => {
  const operator = operatorOf(1);
  await operator.move('drop');
  await plantRows(
    operator.project,
    'gold.sums',
    'SELECT grp, CAST(qty + 0.01 AS DECIMAL(18, 2)) AS qty FROM t',
  );
  await expect(operator.move('move the clock')).rejects.toThrow(/to deeply equal/);
});
