import { readdirSync, readFileSync } from 'node:fs';
import { defineConfig } from 'vitest/config';

/** Suites that need more than Node, or more time. Each has a folder under test/ and an `npm run test:<name>`. */
const furtherSuites = [
  'interop',
  'public-data',
  'browser',
  'package',
  'spark',
  'infra',
  'soak',
  'faults',
  'postgres',
];
/** These load the app's functions, which register once in a process and read its environment. */
const hosted = readdirSync('test', { recursive: true, encoding: 'utf8' })
  .map((file) => `test/${file.replaceAll('\\', '/')}`)
  .filter((file) => file.endsWith('.test.ts') && /startHost|loadFunctions/.test(readFileSync(file, 'utf8')));

/** A limit only ends a test that hangs. None is a measure of speed. */
const limits = { testTimeout: 300_000, hookTimeout: 300_000, expect: { poll: { timeout: 60_000 } } };
/** Files share a process, so the source is loaded once. A module that several import can declare no hook. */
const oneProcess = { isolate: false, restoreMocks: true, unstubEnvs: true };
/** Its tests share one server, and some read what that server is doing. */
const oneSpark = { ...oneProcess, globalSetup: 'test/spark/setup.ts', fileParallelism: false };
const settings = { spark: oneSpark, 'public-data': oneProcess };

const further = furtherSuites.map((name) => `test/${name}/**`);
/** These need only Node, but would make `npm test` too slow to run after every edit. */
const slow = 'test/**/*.slow.test.ts';
const projects = [
  { name: 'unit', include: ['test/**/*.test.ts'], exclude: [...further, ...hosted, slow], ...oneProcess },
  { name: 'unit-hosted', include: hosted, exclude: [...further, slow] },
  { name: 'slow', include: [slow], exclude: [...further, ...hosted], ...oneProcess },
  { name: 'slow-hosted', include: hosted.filter((file) => file.endsWith('.slow.test.ts')), exclude: further },
  ...furtherSuites.map((name) => ({ name, include: [`test/${name}/**/*.test.ts`], ...settings[name] })),
];

export default defineConfig({
  test: { maxWorkers: 2, projects: projects.map((project) => ({ test: { ...limits, ...project } })) },
});
