import { expect, test } from 'vitest';
import { TestProject } from '../support/project.ts';
import { hostFor, openConsole } from './open-console.ts';

test('a shipped pipeline shows its lineage, model and catalog, in both themes and on a phone', async () => {
  const project = TestProject.shipped('shipments');
  await project.dropSamples('shipments');
  await project.mustRun();
  const { page } = await openConsole(`${await hostFor(project)}/api/console`, {
    viewport: { width: 1600, height: 970 },
  });

  const [[orders]] = await project.rows('SELECT count(*) FROM gold.fact_shipments');
  expect(await page.getByTitle('gold.fact_shipments').innerText()).toContain(
    `${Number(orders).toLocaleString('en')} rows`,
  );
  if (process.env.MILLRACE_SCREENSHOT) await page.screenshot({ path: process.env.MILLRACE_SCREENSHOT });
  await page.getByLabel('Find a table').fill('user_regions');
  await expect.poll(() => page.locator('.node').count()).toBe(1);

  const [model] = await project.records('SELECT * FROM models.shipment_lr');
  await page.getByRole('link', { name: 'Models' }).click();
  await page
    .getByRole('cell', { name: Number(model.holdout_auc).toFixed(3) })
    .first()
    .waitFor();
  const { splits, overall } = JSON.parse(model.evaluation);
  const tested = await page.getByRole('region', { name: 'Rolling splits' }).getByRole('row').allInnerTexts();
  expect(tested).toHaveLength(splits.length + 2);
  expect(tested.at(-1)).toContain(`${overall.model.auc.toFixed(3)}\t${overall.baseline.auc.toFixed(3)}`);
  const weights = await page
    .getByRole('list', { name: 'Coefficients' })
    .getByRole('listitem')
    .allTextContents();
  expect(weights.sort()).toEqual(
    Object.entries(JSON.parse(model.coefficients))
      .map(([feature, weight]) => feature + weight.toFixed(3))
      .sort(),
  );

  await page.getByRole('link', { name: 'Catalog' }).click();
  await page.getByRole('link', { name: 'Features' }).click();
  await page.getByText('features.shipment_features').click();
  await page.getByRole('cell', { name: 'order_id' }).waitFor();

  const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  const light = await background();
  await page.emulateMedia({ colorScheme: 'dark' });
  await expect.poll(background).not.toBe(light);
  await page.getByRole('button', { name: 'Switch theme' }).click();
  expect(await background()).toBe(light);

  await page.setViewportSize({ width: 390, height: 844 });
  for (const [link, shown] of [
    ['shipments', '.node'],
    ['Runs', '.run'],
    ['Views', 'canvas'],
  ]) {
    await page.getByRole('link', { name: link, exact: true }).click();
    await page.locator(shown).first().waitFor();
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
  }
});
