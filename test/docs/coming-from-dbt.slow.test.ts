import { expect, test } from 'vitest';
import { blocksOf, follow } from './tutorial.ts';

test('the worked port from dbt does what it says', async () => {
  const port = blocksOf('docs/guides/coming-from-dbt.md').filter(({ language }) => language !== 'jinja');
  expect(await follow(port)).toContain('bronze.payments.amount_cents');
});
