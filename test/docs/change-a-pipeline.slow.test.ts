import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { millrace } from '../support/cli.ts';
import { blocksOf, follow } from './tutorial.ts';

test("the guide to changing a pipeline does what it says, and the workflow's commands run", async () => {
  await follow(blocksOf('docs/guides/change-a-pipeline.md'));

  const workflow = parse(readFileSync('.github/workflows/millrace.yml', 'utf8'));
  const jobs: { steps: { run?: string }[]; permissions?: object }[] = Object.values(workflow.jobs);
  const commands = jobs.flatMap(({ steps }) =>
    steps.flatMap(({ run }) => /^npx millrace ([^>]+)/.exec(run ?? '')?.[1].trim() ?? []),
  );
  expect([workflow.on, commands]).toEqual(['pull_request', ['validate', 'test', 'plan --format markdown']]);
  expect(jobs.map(({ permissions }) => permissions ?? workflow.permissions)).toEqual([
    { contents: 'read' },
    { contents: 'read', 'id-token': 'write' },
  ]);
  for (const command of commands) expect((await millrace(...command.split(' '))).code, command).toBe(0);
});
