import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { millrace } from '../support/cli.ts';
import { oddExport } from '../support/odd-export.ts';
import { TestProject } from '../support/project.ts';

const read = ({ dir }: TestProject, file: string) => readFileSync(join(dir, 'export', file), 'utf8');
const tmdl = (project: TestProject, file: string, pipeline = 'main') =>
  read(project, `${pipeline}.SemanticModel/definition/${file}.tmdl`);
const measure = (dax: string, name = 'N', view = '2-odd') => ({ measures: { [name]: { view, dax } } });

test('shipments has its views, three measures, and a role that filters each secured view', async () => {
  const project = TestProject.shipped('shipments');
  expect(await project.cli('export')).toMatchObject({ code: 0 });
  expect(read(project, 'fabric.sql')).toContain(`CREATE OR ALTER VIEW [dbo].[vw_shipment_risk] AS
SELECT
  [order_id],
  [risk_score],
  [predicted_late_flag],
  [top_factors],
  [as_of_date],
  [carrier],
  [region],
  [is_overdue]
FROM [millrace].[views].[vw_shipment_risk];
GO
`);
  expect(
    tmdl(project, 'tables/vw_shipment_risk', 'shipments').match(/(?<=^\tmeasure ').*(?=' =$)/gm),
  ).toEqual(['Late Orders %', 'Avg Risk by Carrier', 'Late Orders Delta vs Promise']);
  expect(
    tmdl(project, 'roles/RegionManager', 'shipments')
      .match(/(?<=tablePermission ')\w+/g)
      ?.sort(),
  ).toEqual(['_silver_user_regions', 'vw_shipment_measures', 'vw_shipment_risk', 'vw_shipments_summary']);
  expect(tmdl(project, 'relationships', 'shipments')).toContain(
    "\tfromColumn: 'vw_shipment_risk'.'order_id'\n\ttoColumn: 'vw_shipments_summary'.'order_id'\n",
  );
});

test('odd names are quoted, and lines of DAX stay inside their measure', async () => {
  const dax = `// 'no'[such]\nVAR x = "t[u]"\r\n\nRETURN COUNT('2-odd'[it's]]a."b:[é])`;
  const project = new TestProject(
    oddExport({
      role: "../Bob's team",
      measures: { "Bob's = 1.5": { view: '2-ODD', dax, format: '0 "pcs"', description: 'One\ntwo' } },
    }),
  );
  expect(await project.cli('export')).toMatchObject({ code: 0 });
  const table = tmdl(project, 'tables/2-odd');
  expect(table).toContain(`table '2-odd'

\t/// One
\t/// two
\tmeasure 'Bob''s = 1.5' =
\t\t\t// 'no'[such]
\t\t\tVAR x = "t[u]"

\t\t\tRETURN COUNT('2-odd'[it's]]a."b:[é])
\t\tformatString: "0 ""pcs"""

\tcolumn 'it''s]a."b:[é'
\t\tdataType: string
\t\tsourceColumn: "it's]a.""b:[é"
`);
  expect(table.match(/(?<=dataType: )\w+/g)?.join(' ')).toBe(
    'string int64 int64 double boolean dateTime dateTime decimal double',
  );
  const [field, user] = [`'2-odd'[it's]]a."b:[é]`, "'_silver_grants'[who] == USERPRINCIPALNAME()"];
  expect(tmdl(project, 'roles/___Bob_s team')).toBe(`role '../Bob''s team'
\tmodelPermission: read

\ttablePermission '2-odd' = NOT ISBLANK(${field}) && ${field} IN CALCULATETABLE(VALUES('_silver_grants'[area]), ${user})

\ttablePermission '_silver_grants' = ${user}
`);
});

test('a bridge shows only its current grants, and no other column', async () => {
  const project = new TestProject(oddExport());
  await project.cli('export', '--lakehouse', 'my]lake');
  expect(read(project, 'fabric.sql')).toContain(
    'SELECT\n  [who],\n  [area]\nFROM [my]]lake].[silver].[grants]\nWHERE [_is_current] = 1;',
  );
});

test("Synapse gets the account's URL without its SAS, and refuses a folder", async () => {
  const project = new TestProject(oddExport());
  const lake = 'https://127.0.0.1/account?sig=secret';
  await millrace('export', '--project', project.dir, '--target', 'synapse', '--lake', lake);
  expect(read(project, 'synapse.sql')).toContain("BULK 'https://127.0.0.1/tables/views/2-odd/'");
  expect(read(project, 'synapse.sql')).not.toContain('secret');
  expect(await project.cli('export', '--target', 'synapse')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('Give --lake https://'),
  });
});

test.each([
  [measure('1', 'N', '2-od'), 'unknown view "2-od". Did you mean "2-odd"?'],
  [measure("SUM('2-odd'[selec])"), 'Did you mean "select"?'],
  [measure('SUM(other[m])'), 'unknown view "other"'],
  [measure('1', 'M'), 'already names a measure or a column'],
  [{ role: 'a\nb' }, 'expected one line'],
  [{ relationships: [{ many: '2-odd.nope', one: '2-odd.l' }] }, 'unknown column of 2-odd "nope"'],
])('a mistake in the model is named with its line, by validate too: %j', async (model, message) => {
  const project = new TestProject(oddExport(model));
  for (const command of ['export', 'validate']) {
    const { code, stderr } = await project.cli(command);
    expect(code).toBe(2);
    expect(stderr).toMatch(/pipeline\.yaml:\d+/);
    expect(stderr).toContain(message);
  }
  expect(existsSync(join(project.dir, 'export'))).toBe(false);
});

test("a second export drops a deleted view, and never replaces someone else's model", async () => {
  const project = new TestProject({ 'views/a.sql': 'SELECT 1 AS n', 'views/b.sql': 'SELECT 2 AS n' });
  const definition = join(project.dir, 'export/main.SemanticModel/definition');
  await project.cli('export');
  project.write({ 'views/b.sql': null });
  await project.cli('export');
  expect(readdirSync(join(definition, 'tables'))).toEqual(['a.tmdl']);
  expect(existsSync(join(definition, 'roles'))).toBe(false);

  project.write({ '/export/main.SemanticModel/definition/model.tmdl': 'model Mine' });
  expect((await project.cli('export')).stderr).toContain('was not written by export');
  expect(tmdl(project, 'model')).toBe('model Mine');
});

test('a model has the file by which Fabric knows it, and keeps the id that Fabric gave it', async () => {
  const project = new TestProject({ 'views/v.sql': 'SELECT 1 AS n' });
  await project.cli('export');
  expect(JSON.parse(read(project, 'main.SemanticModel/.platform'))).toMatchObject({
    metadata: { type: 'SemanticModel', displayName: 'main' },
    config: {
      version: '2.0',
      logicalId: expect.stringMatching(/^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/),
    },
  });
  writeFileSync(join(project.dir, 'export/main.SemanticModel/.platform'), 'from Fabric');
  await project.cli('export');
  expect(read(project, 'main.SemanticModel/.platform')).toBe('from Fabric');
});
