import { type Files, source, TestProject } from './project.ts';

export const sales = (
  more: object = {},
  fields = 'id:string day:date amount:decimal(12,2)',
  name = 'orders',
) => source(name, fields, { silver: { key: 'id' }, ...more });

/** Three keyed orders worth 61.75 in all, and that sum as `views.total`, after one run. */
export async function shopProject(files: Files = {}, options?: ConstructorParameters<typeof TestProject>[1]) {
  const project = new TestProject(
    {
      'sources/orders.yaml': sales(),
      'views/total.sql': 'SELECT sum(amount) AS revenue FROM silver.orders',
      ...files,
    },
    options,
  );
  await project.drop(
    'orders',
    'a.csv',
    'id,day,amount\n1,2025-01-05,1.25\n2,2025-01-20,20.00\n3,2025-02-07,40.50\n',
  );
  await project.mustRun();
  return project;
}

/** One more order, worth 100.00. */
export const lateOrder = 'id,day,amount\n4,2025-03-01,100.00\n';
