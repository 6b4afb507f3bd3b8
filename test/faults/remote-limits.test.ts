import { expect, test } from 'vitest';
import { parquetOf } from '../intake/remote/delta-log.ts';
import { serve } from '../intake/remote/loopback.ts';
import { serveShare } from '../intake/remote/sharing-server.ts';
import { TestProject } from '../support/project.ts';
import { expectRefusal } from './function-process.ts';

const MiB = 2 ** 20;

const projectOf = (type, config) =>
  new TestProject({
    'sources/t.yaml': JSON.stringify({
      name: 't',
      version: 'v1',
      type,
      config,
      fields: [{ name: 'a', type: 'string' }],
    }),
  });

async function shareOf(file) {
  const share = await serveShare({ orders: [{ fields: { a: 'string' }, files: [{ id: 'f', ...file }] }] });
  return {
    ...share,
    project: projectOf('delta_share', { table: 'retail.sales.orders', connection: 'SHARE' }),
  };
}

test('a shared table that states more than 4 GiB is not downloaded', async () => {
  const { project, env, storage } = await shareOf({ bytes: Buffer.of(), size: 4096 * MiB + 1 });
  await expectRefusal(project, /remote copy limit of 4 GiB/, 'a stated size', env);
  expect(storage.requests).toEqual([]);
});

test("a shared table's long rows are refused before they are copied", async () => {
  const bytes = await parquetOf(
    `SELECT repeat('x', ${8 * MiB + 1}) AS a FROM range(120)`,
    `, STRING_DICTIONARY_PAGE_SIZE_LIMIT ${32 * MiB}`,
  );
  const { project, env } = await shareOf({ bytes });
  await expectRefusal(project, /row length limit of 8 MiB/, 'a shared row', env);
});

test.each([
  ['a page', /page is larger than the limit of 64 MiB/, () => Buffer.alloc(64 * MiB + 1, ' ')],
  ['a record', /row length limit of 8 MiB/, () => [{ a: 'x'.repeat(8 * MiB) }]],
])("an HTTP source's limit refuses %s", async (what, message, body) => {
  const { url } = await serve(() => ({ body: body() }));
  await expectRefusal(projectOf('http', { url }), message, `${what} over HTTP`);
});
