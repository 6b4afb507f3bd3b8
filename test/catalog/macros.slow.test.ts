import { expect, onTestFinished, test, vi } from 'vitest';
import { type Files, source, TestProject } from '../support/project.ts';

const orders = source('orders', 'id:integer! currency:string amount:decimal(10,2) day:date');
const rows =
  'id,currency,amount,day\n1,EUR,10.10,2025-01-01\n2,USD,20.00,2025-02-01\n3,GBP,0.30,2025-03-01\n';

async function loaded(files: Files, env?: Record<string, string>) {
  const project = new TestProject({ 'sources/orders.yaml': orders, ...files }, { env });
  await project.drop('orders', 'a.csv', rows);
  await project.mustRun();
  return project;
}

function problemsOf(files: Files, env?: Record<string, string>) {
  return new TestProject({ 'sources/orders.yaml': orders, ...files }, { env })
    .use((workspace) => workspace.graph())
    .then(
      () => 'no problem',
      (error) => error.message.replaceAll('pipelines/main/', ''),
    );
}

test('macros keep precedence, nest, overload, and take named arguments and defaults', async () => {
  const project = await loaded({
    '/macros/money.sql': `
      -- Shared by every pipeline; cents(x) in a comment is no call.
      CREATE MACRO cents(x) AS x * 100; /* ; /* nested */ ; */
      create or replace function plus(a) AS a + 1, (a, b) AS a + b -- to the end of the line
      ;`,
    'macros/own.sql': `
      CREATE MACRO gross(net, rate := 0.5) AS cents(net) * (1 + rate);
      CREATE MACRO total(x) AS sum(x);
      CREATE MACRO later(date, day) AS CAST(date + INTERVAL day DAY AS date);
      CREATE MACRO above(tbl, floor) AS TABLE SELECT id, (amount) AS amount FROM query_table(tbl) WHERE amount > floor;`,
    'gold/a.sql': `SELECT cents(id + 1) AS a, 10 - plus(id) AS b, plus(id, plus(5)) AS c, gross(id) AS d,
      gross(id, rate := 0) AS e, 'cents(1)' AS f, total(id) OVER (ORDER BY id) AS g, later(day, id) AS h FROM silver.orders`,
    'gold/b.sql': `WITH cheap AS (FROM silver.orders WHERE id <> 2)
      SELECT above.id, c.id AS other FROM above('silver.orders', 5) LEFT JOIN above(cheap, 0) c USING (id)`,
  });
  expect(await project.lines('FROM gold.a ORDER BY a LIMIT 2')).toEqual([
    '200|8|7|150.0|100|cents(1)|1|2025-01-02',
    '300|7|8|300.0|200|cents(1)|3|2025-02-03',
  ]);
  expect(await project.lines('FROM gold.b ORDER BY 1')).toEqual(['1|1', '2|null']);
});

test("an argument names the caller's column, even where the macro's query has one of that name", async () => {
  const project = await loaded({
    'seeds/rates.csv': 'currency,rate\nEUR,1.00\nUSD,0.50\n',
    'macros/m.sql': `
      CREATE MACRO rate_of(c) AS (SELECT max(rate) FROM silver.rates AS r WHERE currency = c);
      CREATE MACRO is_known(c) AS EXISTS (FROM silver.rates WHERE currency = c);
      CREATE MACRO rates_for(c) AS TABLE SELECT rate FROM silver.rates WHERE currency = c;`,
    'gold/a.sql': `SELECT id, rate_of(currency) AS a, rate_of(r.currency) AS b, is_known(currency) AS c FROM silver.orders AS r`,
    'gold/b.sql': 'SELECT id, rate FROM silver.orders, rates_for(currency)',
  });
  expect(await project.lines('FROM gold.a ORDER BY id')).toEqual([
    '1|1.00|1.00|true',
    '2|0.50|0.50|true',
    '3|null|null|false',
  ]);
  expect(await project.lines('FROM gold.b ORDER BY id')).toEqual(['1|1.00', '2|0.50']);
});

test('a changed macro or var makes stale exactly the tables that use it', async () => {
  const macros = (factor: number, comment = '') =>
    `CREATE MACRO scaled(x) AS x * ${factor} ${comment};\nCREATE MACRO outer_one(x) AS scaled(x); CREATE MACRO other(x) AS -x;`;
  const project = await loaded({
    'pipeline.yaml': 'vars: { floor: 5, unused: 1 }',
    'macros/m.sql': macros(2),
    'gold/nested.sql': 'SELECT sum(outer_one(id)) AS n FROM silver.orders',
    'gold/apart.sql': 'SELECT sum(other(id)) AS n FROM silver.orders',
    'gold/large.sql': "SELECT count(*) AS n FROM silver.orders WHERE amount > var('floor')",
  });
  const rebuilt = async () => (await project.mustRun()).written.filter((table) => table.includes('.'));
  project.write({ 'macros/m.sql': macros(2, '/* why */'), 'pipeline.yaml': 'vars: { floor: 5, unused: 2 }' });
  expect(await rebuilt()).toEqual([]);
  project.write({ 'macros/m.sql': macros(3) });
  expect(await rebuilt()).toEqual(['gold.nested']);
  expect(await project.lines('FROM gold.nested, gold.large')).toEqual(['18|2']);
  project.options.env = { MILLRACE_VAR_FLOOR: '10.5' };
  expect(await rebuilt()).toEqual(['gold.large']);
  expect(await project.lines('FROM gold.large')).toEqual(['1']);
});

test('a var is a typed value, and never text pasted in', async () => {
  const project = await loaded(
    {
      'pipeline.yaml': `vars:
        rate: 0.10
        code: 007
        quoted: '12'
        since: 2025-02-01
        on: true
        low: -1
        who: nobody
        kept: [EUR, GBP]
        none: []`,
      'gold/a.sql': `SELECT 3 * var('rate') AS a, var('code') AS b, var('quoted') || '!' AS c, var('since') + 1 AS d,
        NOT var('on') AS e, 1-var('low') AS f, var('WHO') AS g,
        (SELECT count(*) FROM silver.orders WHERE currency IN var('kept') AND currency NOT IN (var('none'))) AS h`,
    },
    { MILLRACE_VAR_WHO: "x' OR '1'='1", MILLRACE_VAR_KEPT: 'USD' },
  );
  expect(await project.lines('FROM gold.a')).toEqual(["0.30|007|12!|2025-02-02|false|2|x' OR '1'='1|1"]);
  const wrong = await problemsOf(
    { 'pipeline.yaml': 'vars: { floor: 5 }' },
    { MILLRACE_VAR_FLOOR: '1; DROP' },
  );
  expect(wrong).toBe('The setting MILLRACE_VAR_FLOOR is wrong: expected a number, as in pipeline.yaml.');
});

test("Jinja in a var or a column's description is refused, not kept as text", async () => {
  expect(await problemsOf({ 'pipeline.yaml': `vars:\n  region: "{{ env_var('REGION') }}"` })).toMatch(
    /^pipeline.yaml:2: Millrace has no Jinja.*MILLRACE_VAR_REGION/,
  );
  const job = { sql: 'FROM silver.orders', columns: [{ name: 'id', description: '{{ doc("id") }}' }] };
  expect(await problemsOf({ 'gold/a.yaml': job })).toContain('Millrace has no Jinja');
});

test('a setting that overrides no var is warned of', async () => {
  vi.stubEnv('MILLRACE_VAR_FLOR', '2');
  onTestFinished(() => void vi.unstubAllEnvs());
  const { stderr } = await new TestProject({ 'pipeline.yaml': 'vars: { floor: 5 }' }).cli('validate');
  expect(stderr).toContain('MILLRACE_VAR_FLOR overrides no var. Did you mean "MILLRACE_VAR_FLOOR"?');
});

test('macros and vars work in checks, expressions, filters and tests', async () => {
  const project = await loaded({
    'pipeline.yaml': 'vars: { floor: 1 }',
    'macros/m.sql': "CREATE MACRO is_real(x) AS x >= var('floor'); CREATE MACRO cents(x) AS x * 100;",
    'sources/orders.yaml': {
      ...orders,
      fields: [...orders.fields, { name: 'in_cents', type: 'long', expression: 'cents(amount)' }],
      quality_checks: [{ type: 'custom', condition: 'is_real(amount)' }],
    },
    'gold/a.yaml': { input_source: { name: 'orders', load_params: { filter: 'is_real(id - 1)' } } },
    'checks/real.sql': 'FROM gold.a WHERE NOT is_real(amount - 10)',
    'tests/a.yaml': {
      name: 'small orders are left out',
      given: { orders: [2, 3].map((id) => ({ id, amount: id === 2 ? '0.5' : '7' })) },
      expect: { 'gold.a': [{ id: 3, in_cents: 700 }], 'checks.real': [{ id: 3 }] },
    },
  });
  expect(await project.lines('SELECT id, in_cents FROM gold.a')).toEqual(['2|2000']);
  expect(await project.lines('SELECT id, _reason FROM quarantine.orders')).toEqual([
    '3|failed check: is_real(amount)',
  ]);
  expect(await project.cli('test')).toMatchObject({ code: 0 });
  project.write({
    'pipeline.yaml': 'vars: { floor: 15 }',
    'gold/a.yaml': { input_source: { name: 'orders' } },
  });
  expect((await project.run()).problems.join()).toContain('check "real" failed');
});

const broken = `CREATE MACRO fine(x) AS x;
CREATE MACRO inner_one(x) AS
  x + nope;
CREATE MACRO outer_one(x) AS inner_one(x);
CREATE MACRO again(x) AS again(x);
CREATE MACRO lost() AS TABLE FROM silver.ordres;
CREATE MACRO bump(l, n) AS list_transform(l, id -> id + n);`;

test.each([
  [
    'SELECT 1 AS a,\n outer_one(id) AS b FROM silver.orders',
    /^gold\/a.sql:2: .*"nope".* \(in the macro outer_one at macros\/m.sql:4, then the macro inner_one at macros\/m.sql:3\)$/,
  ],
  ['SELECT fine(\n id) AS a,\n nope FROM silver.orders', /^gold\/a.sql:3: .*"nope"[^(]*$/],
  ['\nFROM lost()', /^gold\/a.sql:2: unknown table "silver.ordres".*macro lost at macros\/m.sql:6/],
  ['SELECT again(1)', /a.sql:1: the macro again calls itself/],
  ['SELECT fine(1, 2)', /a.sql:1: this call, with 2 arguments, does not fit fine\(x\) at macros\/m.sql:1/],
  ['SELECT lost()', /lost is a table macro/],
  ['SELECT bump([1], id)[1] AS a FROM silver.orders', /id is both in an argument and a variable of a lambda/],
  ["SELECT var('flor')", /unknown var "flor". Did you mean "floor"/],
  ["SELECT *\nFROM {{ ref('orders') }}", /a.sql:2: Millrace has no Jinja.*silver.orders/],
  ["FROM {{ source('shop', 'orders') }}", /write silver.orders/],
  [`SELECT '{{ var("floor") }}' AS a`, /Write var\('floor'\)/],
  ['FROM silver.orders {% if is_incremental() %}', /incremental key/],
  ["{# it's a note #} SELECT 1 AS a", /Write a comment as/],
])('%j is reported where it is wrong', async (sql, problem) => {
  const files = { 'pipeline.yaml': 'vars: { floor: 1 }', 'macros/m.sql': broken, 'gold/a.sql': sql };
  expect(await problemsOf(files)).toMatch(problem);
});

test('an error in a check gives the macro too, and a wrong definition its line', async () => {
  const job = 'sql: FROM silver.orders\nquality_checks:\n  - { type: custom, condition: inner_one(id) > 0 }';
  expect(await problemsOf({ 'macros/m.sql': broken, 'gold/a.yaml': job })).toMatch(
    /^gold\/a.yaml:3: .*macro inner_one at macros\/m.sql:3/,
  );
  const defining = (sql: string) =>
    problemsOf({ '/macros/a.sql': 'CREATE MACRO a() AS 1', 'macros/m.sql': sql });
  expect(await defining('\nCREATE MACRO a() AS 2')).toBe(
    'macros/m.sql:2: the macro a is already defined at macros/a.sql:1',
  );
  expect(await defining("COPY x TO 'y'")).toContain('holds only statements such as CREATE MACRO');
  expect(await defining('CREATE MACRO b() AS 1\nCREATE MACRO c() AS 1')).toContain(
    'm.sql:2: end the macro b with a semicolon',
  );
  expect(await defining('{% macro cents(x) %}')).toContain('Write CREATE MACRO cents(');
});

test.each([
  ['nope AS z\nFROM silver.orders', 302],
  ['1 AS z\nFROM silver.orders AS o\nJOIN (SELECT 1 AS k) USING (currency)\nWHERE TRUE', 304],
  ['\n* EXCLUDE (nope)\nFROM silver.orders', 303],
  ['1 AS z FROM silver.orders\nWHERE WHERE\n\n', 303],
])('an error far down a query with accents is at its line: %j', async (rest, line) => {
  const items = Array.from({ length: 300 }, (_, at) => `  currency AS c${at}, -- größer als ${at} €\n`);
  const sql = `SELECT\n${items.join('')}${rest}${'\n-- more'.repeat(50)}`;
  expect(await problemsOf({ 'gold/a.sql': sql })).toMatch(new RegExp(`^gold/a.sql:${line}: `));
});

test('a query uses the macros and vars of the pipeline that it reads, and never guesses between two', async () => {
  const project = await loaded({
    '/macros/a.sql': "CREATE MACRO scaled(x) AS x * var('factor');",
    'pipeline.yaml': 'vars: { factor: 2 }',
    'macros/m.sql': 'CREATE MACRO large() AS TABLE FROM silver.orders WHERE amount > 15;',
    '/pipelines/other/pipeline.yaml': 'vars: { factor: 3, own: 7 }',
    '/pipelines/other/macros/m.sql': 'CREATE MACRO abs(x) AS 99;',
    '/pipelines/other/gold/one.sql': 'SELECT 1 AS n',
  });
  const answer = async (...args: string[]) => {
    const { stdout, stderr } = await project.cli('query', ...args, '--format', 'csv');
    return (stdout || stderr).trim().split(/\r?\n/).at(-1);
  };
  expect(await answer('SELECT scaled(abs(sum(id))) FROM silver.orders')).toBe('12');
  expect(await answer('SELECT scaled(sum(id)) FROM silver.orders', '--pipeline', 'other')).toBe('18');
  expect(await answer('SELECT scaled(id) FROM large()')).toBe('4');
  expect(await answer("SELECT var('own')")).toBe('7');
  expect(await answer('SELECT scaled(1)')).toContain(
    'differ between main and other. Choose one with --pipeline',
  );
  expect(await answer("FROM {{ ref('orders') }}")).toContain('Millrace has no Jinja');
});
