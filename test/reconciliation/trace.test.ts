import { describe, expect, it } from 'vitest';
import { source, TestProject } from '../support/project.ts';

async function story(project: TestProject, ...key: string[]) {
  const rows = JSON.parse((await project.cli('trace', 'orders', ...key, '--json')).stdout);
  return rows.map(({ file, line, fate, cells }) => `${file}:${line} ${fate} ${Object.values(cells)}`);
}

describe('trace', () => {
  it('gives every line that carried a key, however it was spelt, and what became of it', async () => {
    const project = new TestProject({
      'sources/orders.yaml': source('orders', 'id:integer qty:integer', { silver: { key: ['id'] } }),
    });
    await project.drop('orders', 'a.csv', 'id,qty\n007,1\n8,1\n7.0,2\n7x,3\n');
    await project.drop('orders', 'b.csv', 'qty;id\nmany;7\n');
    await project.drop('orders', 'copy.csv', 'qty;id\nmany;7\n');
    await project.drop('orders', 'c.jsonl', '{"id":7,"qty":4}\n');
    await project.mustRun();
    await project.cli('retract', 'orders', 'c.jsonl');
    await project.drop('orders', 'd.csv', 'id,qty\n7,5\n');
    await project.run({ step: 'ingest' });

    expect(await story(project, '7')).toEqual([
      'a.csv:2 superseded 1',
      'a.csv:4 current 2',
      'b.csv:2 quarantined many',
      'c.jsonl:1 retracted 4',
      'd.csv:2 pending 5',
    ]);
    expect(await story(project, '7x')).toEqual(['a.csv:5 quarantined 3']);
    const { stdout } = await project.cli('trace', 'orders', '7');
    expect(stdout).toMatch(/b\.csv +2 +many +quarantined: qty is not a valid integer/);
    expect(stdout).toContain('b.csv came again as copy.csv');
    expect((await project.cli('trace', 'orders', "' OR 1=1 --")).stdout).toContain('No loaded file');
  });

  it('takes a value for each part of the key, and says when a snapshot dropped it', async () => {
    const project = new TestProject({
      'sources/orders.yaml': source('orders', 'shop:string day:date qty:integer', {
        silver: { key: ['shop', 'day'], mode: 'scd2' },
      }),
      'sources/log.yaml': source('log', 'line:string'),
    });
    expect(await story(project, 'N', '2025-01-31')).toEqual([]);
    await project.drop('orders', 'a.csv', 'shop,day,qty\nN,31/01/2025,1\nS,31/01/2025,2\n');
    await project.drop('orders', 'b.csv', 'shop,day,qty\nS,2025-01-31,2\n');
    await project.run();
    expect(await story(project, 'S', '2025-01-31')).toEqual(['a.csv:3 superseded 2', 'b.csv:2 current 2']);
    expect((await project.cli('trace', 'orders', 'N', '2025-01-31')).stdout).toContain('has no current row');
    expect(await project.cli('trace', 'orders', 'N')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('shop, day'),
    });
    expect(await project.cli('trace', 'log', 'N')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('silver.key'),
    });
  });
});
