import { expect, test } from 'vitest';
import { keyHolder, signedIn } from '../support/http.ts';
import { loadedOrdersProject, ordersProject } from '../support/orders-project.ts';
import { hostFor, openConsole, serveAs } from './open-console.ts';

test('a file is uploaded, its run finishes, and its rows show as text in quarantine and in a view', async () => {
  const { page } = await openConsole(`${await hostFor(ordersProject())}/`);
  const [name, cell] = ['<img src=x alt=name>.csv', '<b>West</b><img src=x alt=cell>'];
  const csv = `id,region,amount\n9007199254740993,${cell},123456789012345678.90\n2,East,2.50\n3,${cell},lots\n`;
  const markup = page.locator('main img, main b');

  await page.getByRole('button', { name: 'Upload a file' }).click();
  await page.getByLabel('Source').selectOption('orders');
  await page
    .getByLabel('File', { exact: true })
    .setInputFiles({ name, mimeType: 'text/csv', buffer: Buffer.from(csv) });
  await page.getByRole('button', { name: 'Upload', exact: true }).click();
  const run = page.locator('details', { hasText: 'New data' }).first();
  await run.getByText('Succeeded').waitFor();
  expect(await run.getByRole('row', { name: 'silver.orders' }).innerText()).toMatch(/Written\s+2\s+1\s/);

  await page.getByRole('link', { name: 'main' }).click();
  await page.getByRole('link', { name: 'Files', exact: true }).click();
  await page.getByRole('button', { name }).click();
  const row = page.getByRole('dialog').locator('details');
  await row.getByText('Line 4').click();
  expect(await row.locator('summary').innerText()).toContain('amount is not a valid decimal(20,2)');
  expect(await row.getByRole('definition').allInnerTexts()).toEqual(['3', cell, 'lots']);
  expect(await markup.count()).toBe(0);
  await page.keyboard.press('Escape');

  await page.getByRole('link', { name: 'Views' }).click();
  await page.getByRole('img', { name: `Sum of amount by region. ${cell}` }).waitFor();
  expect(await page.getByRole('cell').allInnerTexts()).toEqual([
    ...['2', 'East', '2.50'],
    ...['9007199254740993', cell, '123456789012345678.90'],
  ]);
  expect(await markup.count()).toBe(0);
});

test('the keyboard alone opens a table and starts a run', async () => {
  const { page } = await openConsole(`${await hostFor(await loadedOrdersProject())}/api/console`);
  const focused = () =>
    page.evaluate(() => document.activeElement.title || document.activeElement.textContent.trim());
  const enter = async (wanted: string, key = 'Tab') => {
    for (let presses = 0; presses < 40 && (await focused()) !== wanted; presses++)
      await page.keyboard.press(key);
    expect(await focused()).toBe(wanted);
    await page.keyboard.press('Enter');
  };
  await page.getByTitle('silver.orders').waitFor();
  await enter('silver.orders');
  await page.getByRole('dialog', { name: 'silver.orders' }).getByRole('img', { name: 'warned' }).waitFor();
  await page.keyboard.press('Escape');
  expect(await focused()).toBe('silver.orders');

  await enter('Rerun', 'Shift+Tab');
  await page.getByRole('dialog').waitFor();
  await enter('Start the run');
  const run = page.locator('details[open]', { hasText: 'Rerun' });
  await run.getByText('Succeeded').waitFor();
  expect(await run.innerText()).toContain('has changed no table');
  expect(await page.getByText('Command line').count()).toBe(1);
});

test('a key leaves the address, and goes with every later request as a header', async () => {
  const { url, seen } = await serveAs(await loadedOrdersProject(), keyHolder);
  const { page } = await openConsole(`${url}/api/console?code=k%2Bey%3D#/views`);
  await page.getByRole('cell', { name: '2000.00' }).waitFor();
  expect(page.url()).toBe(`${url}/api/console#/views`);
  const later = seen.slice(1);
  expect(new Set(later.map(({ headers }) => headers['x-functions-key']))).toEqual(new Set(['k+ey=']));
  const addresses = later.flatMap(({ url, headers }) => [url, headers.referer ?? '']);
  expect(addresses.filter((address) => address.includes('code'))).toEqual([]);
  expect(await page.evaluate(() => localStorage.length + sessionStorage.length)).toBe(0);
});

test('a reader gets only views, with their own rows, and polls nothing', async () => {
  const { url, seen } = await serveAs(await loadedOrdersProject(), signedIn('west@example.com'));
  const { page } = await openConsole(`${url}/api/console#/runs`);
  await page.getByLabel('View', { exact: true }).selectOption('my_orders');
  await page.getByText('only the rows that you may see').waitFor();
  expect(await page.getByRole('cell').allInnerTexts()).toEqual(['1', 'West']);
  expect(await page.getByRole('link').allInnerTexts()).toEqual(['Views']);
  expect(seen.filter(({ url }) => !/^\/api\/console$|\/outline$|\/views\//.test(url))).toEqual([]);
});

test('an idle page polls once a minute, and a hidden one not at all', async () => {
  const { url } = await serveAs(ordersProject(), keyHolder);
  const { page, requests } = await openConsole(`${url}/api/console#/runs`);
  await page.getByText('No runs yet').waitFor();
  const polls = () => requests.filter((each) => each.endsWith('/pulse')).length;
  const pauses = () => page.evaluate(() => globalThis.pauses);
  const pollAfter = async (act: () => Promise<unknown>) => {
    const before = await pauses();
    await Promise.all([page.waitForResponse('**/pulse'), act()]);
    await expect.poll(pauses).toBeGreaterThan(before);
  };
  const setHidden = (value: boolean) =>
    page.evaluate((value) => {
      Object.defineProperty(document, 'hidden', { value, configurable: true });
      document.dispatchEvent(new Event('visibilitychange'));
    }, value);
  // The clock is moved on only once the page has set the timer for its next poll.
  await page.clock.install();
  await page.evaluate(() => {
    const set = setTimeout;
    globalThis.pauses = 0;
    globalThis.setTimeout = (act, delay) => {
      if (delay >= 1000) globalThis.pauses++;
      return set(act, delay);
    };
  });
  await pollAfter(() => page.getByRole('button', { name: 'Refresh' }).click());
  await pollAfter(() => page.clock.fastForward('10:00'));
  const before = polls();
  await page.clock.fastForward('00:40');
  await page.waitForTimeout(300);
  await pollAfter(() => page.clock.fastForward('01:00'));
  await setHidden(true);
  await page.clock.fastForward('30:00');
  await page.waitForTimeout(300);
  expect(polls()).toBe(before + 1);
  await pollAfter(() => setHidden(false));
});
