import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { millrace } from '../support/cli.ts';

test.each(readdirSync('pipelines'))('the pipeline %s has tests, and passes them', async (pipeline) => {
  const { code, stdout, stderr } = await millrace('test', pipeline);
  expect(code, stdout + stderr).toBe(0);
  expect(stdout).toMatch(/^[1-9]\d* tests? passed/m);
});
