import { execFileSync, spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, expect, test, vi } from 'vitest';
import { parse } from 'yaml';
import { BUNDLE } from '../../cli/bundle/write-bundle.ts';
import { loadFunctions } from '../../cli/host/worker.ts';
import { TestProject } from '../support/project.ts';
import { pythonFor, runPython } from '../support/python.ts';

const below = (dir: string, ending: string) =>
  readdirSync(dir, { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith(ending))
    .map((file) => join(dir, file));
const read = (file: string) => readFileSync(file, 'utf8');
const files = below('infra', '.bicep');

let parsed: ReturnType<typeof runPython>;
let functions: Awaited<ReturnType<typeof loadFunctions>>;
beforeAll(async () => {
  parsed = runPython('infra', 'parse_bicep.py', files);
  vi.stubEnv('MILLRACE_EVENT_HUB', 'hub');
  functions = await loadFunctions(() => import('../../functions/index.ts'));
}, 900_000);

const variable = (file: string, name: string) => parsed[`infra/${file}.bicep`].variables[name].value;
const resource = (file: string, name: string) => parsed[`infra/${file}.bicep`].resources[name].config;
const supplied = () => ({
  ...variable('modules/app', 'baseSettings'),
  ...variable('modules/app', 'hubSettings'),
});

test('each blob function has a subscription to just its folder', () => {
  const wanted = functions.filter(({ trigger }) => trigger.type === 'blobTrigger');
  const subscribed = variable('subscriptions', 'triggers');
  expect(subscribed.map(({ name, container, folder }) => `${name} ${container}/${folder}{name}`)).toEqual(
    wanted.map(({ name, trigger }) => `${name} ${trigger.path}`),
  );
  expect(read('infra/subscriptions.bicep')).toMatch(
    /functionName=Host\.Functions\.\$\{trigger\.name\}&code=/,
  );
});

test("each trigger's connection signs in with the app's identity", () => {
  const addresses = {
    blobTrigger: ['blobServiceUri', 'queueServiceUri'],
    eventHubTrigger: ['fullyQualifiedNamespace'],
  };
  const needed = functions.flatMap(({ trigger: { type, connection } }) =>
    connection ? [...addresses[type], 'credential', 'clientId'].map((key) => `${connection}__${key}`) : [],
  );
  expect(new Set(needed).size).toBe(7);
  expect(Object.keys(supplied())).toEqual(expect.arrayContaining(needed));
  expect(supplied().Lake__blobServiceUri).toBe(supplied().MILLRACE_LAKE);
});

test('each setting that the code reads is supplied, or is known to need no value, and is documented', () => {
  const code = [...below('shared', '.ts'), ...below('functions', '.ts')].map(read).join('\n');
  const names = code.match(/(?<=\benv\.)[A-Z][A-Z_]+|\b(MILLRACE|AZURE|WEBSITE|DATABRICKS)_[A-Z_]+/g);
  const byAzure = ['IDENTITY_ENDPOINT', 'WEBSITE_AUTH_ENABLED', 'AZURE_FUNCTIONS_ENVIRONMENT'];
  const notForAzure = /^MILLRACE_LOCAL_HOST$|_SOURCE_CATALOG_PATH$/;
  const optional =
    /^(DATABRICKS_|SPARK_REMOTE|MILLRACE_(PROJECT|VAR_|POWER_BI_|SPARK_|EVENT_(SOURCE|CONSUMER_GROUP)))/;
  expect(names).toContain('MILLRACE_LAKE');
  for (const name of new Set(names)) {
    const isExcused = byAzure.includes(name) || notForAzure.test(name) || optional.test(name);
    expect(name in supplied(), name).toBe(!isExcused);
    expect(read('docs/reference/settings.md')).toContain(`\`${name.replace(/_$/, '_<NAME>')}\``);
  }
});

test('each container that a run writes to, or that the host and Event Grid are given, exists', async () => {
  const project = TestProject.shipped('shipments');
  await project.dropSamples('shipments');
  await project.mustRun();
  const written = new Set((await project.store.list('')).map(({ path }) => path.split('/')[0]));
  expect(new Set(variable('modules/lake', 'containerNames'))).toEqual(written);
  expect(variable('modules/host-storage', 'containerNames')).toEqual([
    resource('modules/app', 'app').properties.functionAppConfig.deployment.storage.value.split('/').at(-1),
    resource('subscriptions', 'subscriptions').config.properties.deadLetterWithResourceIdentity
      .deadLetterDestination.properties.blobContainerName,
  ]);
});

test('no account takes a key, and sharing and the webhook stay reachable with sign-in on', () => {
  expect(resource('modules/lake', 'account').properties).toMatchObject({
    isHnsEnabled: true,
    allowSharedKeyAccess: false,
  });
  expect(resource('modules/host-storage', 'account').properties.allowSharedKeyAccess).toBe(false);
  expect(resource('modules/app', 'signIn').properties.globalValidation).toMatchObject({
    requireAuthentication: false,
    unauthenticatedClientAction: 'AllowAnonymous',
  });
});

test('an instance runs one step at a time, and keeps a quarter of its 800 MB disk for what the step writes', () => {
  expect(JSON.parse(read('host.json')).extensions.blobs.maxDegreeOfParallelism).toBe(1);
  expect(Number(supplied().MILLRACE_SCRATCH_MB) + Number(supplied().MILLRACE_CACHE_MB)).toBeLessThanOrEqual(
    600,
  );
});

test('each module is given exactly its parameters, and asked only for its outputs', () => {
  const main = parsed['infra/main.bicep'];
  for (const [name, { detail, config }] of Object.entries(main.modules)) {
    const { parameters, outputs = {} } = parsed[join('infra', detail.path)];
    expect(Object.keys((config.config ?? config).params).sort(), name).toEqual(
      Object.keys(parameters).sort(),
    );
    for (const [, output] of read('infra/main.bicep').matchAll(
      new RegExp(`\\b${name}\\.outputs\\.(\\w+)`, 'g'),
    ))
      expect(outputs).toHaveProperty(output);
  }
  const given = JSON.parse(read('infra/main.parameters.json')).parameters;
  expect(Object.keys(main.parameters)).toEqual(expect.arrayContaining(Object.keys(given)));
});

test('azd deploys the bundle to the tagged app, and its hook gets what the subscriptions need', () => {
  const { services } = parse(read('azure.yaml'));
  expect(services[resource('modules/app', 'app').tags["'azd-service-name'"]]).toMatchObject({
    dist: BUNDLE,
    remoteBuild: false,
  });
  const hook = read('infra/subscribe.mjs');
  const passed = [...hook.matchAll(/(\w+)=\$\{output\('(\w+)'\)/g)];
  expect(passed.map(([, name]) => name)).toEqual(Object.keys(parsed['infra/subscriptions.bicep'].parameters));
  for (const [, , output] of passed) expect(parsed['infra/main.bicep'].outputs).toHaveProperty(output);
});

test('checkov finds nothing, and each exception gives its reason', () => {
  const flags = ['-d', 'infra', '--framework', 'bicep', '--skip-download', '-o', 'json', '--soft-fail'];
  const env = { ...process.env, CKV_SKIP_PACKAGE_UPDATE_CHECK: 'true' };
  const output = execFileSync(pythonFor('infra'), ['-m', 'checkov.main', ...flags], {
    env,
    maxBuffer: 2 ** 26,
  });
  const { results, summary } = JSON.parse(output.toString());
  expect(
    results.failed_checks.map((each) => `${each.file_path} ${each.check_id} ${each.check_name}`),
  ).toEqual([]);
  expect(summary.parsing_errors).toBe(0);
  expect(summary.passed).toBeGreaterThan(10);
  for (const { check_result } of results.skipped_checks)
    expect(check_result.suppress_comment).not.toMatch(/^No comment/);
});

// No registry that the suites install from has the compiler.
test.runIf(!spawnSync('bicep', ['--version']).error)('bicep build compiles both templates', () => {
  for (const file of files.filter((each) => dirname(each) === 'infra'))
    expect(JSON.parse(execFileSync('bicep', ['build', file, '--stdout']).toString())).toHaveProperty(
      'resources',
    );
});
