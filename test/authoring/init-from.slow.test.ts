import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { sourceNameOf } from '../../shared/quality/drafting/names.ts';
import { workbook } from '../intake/files/workbook.ts';
import { millrace } from '../support/cli.ts';
import { TestProject } from '../support/project.ts';
import { tempFolder } from '../support/stores.ts';

async function drafted(content: string | Buffer, project = new TestProject({})) {
  const file = join(tempFolder(), 'Sales 2025-01.csv');
  writeFileSync(file, content);
  const result = await millrace('init', project.dir, '--from', file);
  const path = join(project.dir, 'pipelines/sales/sources/sales.yaml');
  const text = existsSync(path) ? readFileSync(path, 'utf8') : 'fields: []';
  const { fields, config: { quality_checks: _, ...config } = {} } = parse(text);
  const types = fields.map(({ name, type }) => `${name}:${type}`).join(' ');
  const load = async () => {
    await project.cli('drop', 'sales', file);
    await project.mustRun();
    return project.lines('SELECT * EXCLUDE (_file, _line, _delivery) FROM silver.sales ORDER BY _line');
  };
  return { ...result, project, text, config, types, load };
}

describe('init --from', () => {
  it('drafts a source that loads its file, and keeps ids and codes as strings', async () => {
    const { types, config, text, project, load } = await drafted(
      'Sales report\n\norderID;Branch;Qty;Net €;Net %;Sold;Seen;Paid;App;Size;Fee;null\n' +
        '1001;12;3;1.234,50;7;13/01/2025;2025-01-13 09:30;yes;1.2.10;4;$5;NULL\n' +
        '1002;007;NULL;-2,5;8;01/02/2025;2025-02-01;no;1.3.11;XL;€5;x\n',
    );
    expect(types).toBe(
      'order_id:string branch:string qty:long net:decimal(18,2) net_2:long sold:date seen:timestamp ' +
        'paid:boolean app:string size:string fee:string null:string',
    );
    expect(config).toEqual({
      decimal: ',',
      date_order: 'dmy',
      null_values: ['NULL'],
    });
    expect(text).toContain('#   key: [order_id]');
    expect(existsSync(project.lakeDir)).toBe(false);
    expect(await load()).toEqual([
      '1001|12|3|1234.50|7|2025-01-13|2025-01-13T09:30:00Z|true|1.2.10|4|$5|null',
      '1002|007|null|-2.50|8|2025-02-01|2025-02-01T00:00:00Z|false|1.3.11|XL|€5|x',
    ]);
  });

  it('refuses a later file that lacks a measure, and loads one that lacks another column', async () => {
    const { project, load } = await drafted('item,note,kg\nrope,new,2.5\nhook,old,\n');
    await load();
    await project.drop('sales', 'no-note.csv', 'item,kg\nsaw,\nawl,4\n');
    await project.drop('sales', 'no-kg.csv', 'item,note,weight\npin,new,9\n');
    const { code, stderr } = await project.cli('run');
    expect(code).toBe(1);
    expect(stderr).toContain('no-kg.csv was refused. The file has no column for "kg"');
    expect(await project.lines('SELECT count(*), sum(kg) FROM silver.sales')).toEqual(['4|6.50']);
  });

  it('says what it passed over or could not name', async () => {
    const lists = await drafted('{"people":[{"n":1}],"visits":[{"day":3},{"day":4}]}');
    expect(lists.stderr).toContain('Only the records in "visits" were read, not those in "people"');
    expect((await drafted('item,price,\nrope,4,\nhook,5,CR\n')).stderr).toContain(
      'No header stands over column_3',
    );
  });

  it('types a column whose missing values are dashes or dots', async () => {
    const { config, load, stderr } = await drafted('town,n,rate\nHull,41,--\nYork,...,2.5%\nBath,7,4%\n');
    expect(config.null_values).toEqual(['--', '...']);
    expect(stderr).toContain('will be read as null');
    expect(await load()).toEqual(['Hull|41|null', 'York|null|0.0250', 'Bath|7|0.0400']);
  });

  it('drafts no check that passes a file with no good row', async () => {
    expect((await drafted('a,b,c\n1,2,3,4\n1,2\n5,6,7,8,9\n')).text).not.toContain('max: 1');
  });

  it('heeds a value on the last line', async () => {
    const rows = Array.from({ length: 30_000 }, (_, at) => `${at},${at},${at}\n`).join('');
    expect((await drafted(`a,b,c\n${rows}01,0.125,1\n`)).types).toBe('a:string b:decimal(18,3) c:long');
  });

  it('does not choose a date order that the file leaves open', async () => {
    const { config, stderr } = await drafted('day,n\n01/02/2025,1\n');
    expect(config.date_order).toBeUndefined();
    expect(stderr).toMatch(/column day.*1 February or 2 January.*date_order/);
  });

  it('numbers the fields of a file with no header, but takes years for headings', async () => {
    const { config, load } = await drafted('1\tbolt\t\t2.5\n2\tnut\t\t.75\n');
    expect(config).toEqual({ header: false });
    expect(await load()).toEqual(['1|bolt|null|2.50', '2|nut|null|0.75']);
    expect((await drafted('region,2023,2024\nN,1,2\n')).types).toBe(
      'region:string column_2023:long column_2024:long',
    );
  });

  it('drafts from a workbook and from JSON', async () => {
    const sheet = workbook({
      S: [
        ['Item No', 'Price', 'Day'],
        [7, 1.125, { value: 45_322, format: 14 }],
      ],
    });
    expect(await (await drafted(sheet)).load()).toEqual(['7|1.125|2024-01-31']);
    expect((await drafted('{"id":1,"ok":true,"tags":["a"]}\n{"id":2,"ok":false}\n')).types).toBe(
      'id:string ok:boolean tags:string',
    );
  });

  it('overwrites nothing, and writes nothing for a file that it cannot read', async () => {
    const first = await drafted('a\n1\n');
    expect(await drafted('b\nx\n', first.project)).toMatchObject({ code: 2, text: first.text });
    const { code, stderr, project } = await drafted('%PDF-1.7');
    expect([code, existsSync(join(project.dir, 'package.json'))]).toEqual([1, false]);
    expect(stderr).toContain('a PDF');
  });

  it('names the source after the file, less its date', () => {
    const files = ['orders.csv', '2025-01-31_Größen (2).tsv.gz', 'ProductInventory.xlsx', '2024'];
    expect(files.map(sourceNameOf)).toEqual(['orders', 'grossen', 'product_inventory', 'data']);
  });
});
