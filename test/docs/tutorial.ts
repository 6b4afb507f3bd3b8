import { appendFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { millrace } from '../support/cli.ts';
import { tempFolder } from '../support/stores.ts';

/** A page's fenced blocks, each with the last sentence that leads up to it. */
export function blocksOf(page: string) {
  const found = readFileSync(page, 'utf8').matchAll(/([^\n]*)\n\n```(\w+)\n(.*?)(?=```)/gs);
  return [...found].map(([, lead, language, text]) => ({ lead, language, text }));
}

export const blocks = blocksOf('docs/start/tutorial.md');

/** Does what the blocks say, in an empty folder. Gives what the last command printed. */
export async function follow(steps: typeof blocks) {
  const home = process.cwd();
  process.chdir(tempFolder());
  onTestFinished(() => process.chdir(home));
  let printed = '';
  for (const { lead, language, text } of steps) {
    const [, verb, path = ''] =
      /(save this as|add this to the end of|the draft is) `(.+?)`/i.exec(lead) ?? [];
    if (language === 'sh') for (const line of text.trim().split('\n')) printed = await type(line);
    else if (language === 'text') expect(printed).toContain(text);
    else if (/draft/.test(verb)) expect(readFileSync(path, 'utf8')).toBe(text);
    else if (/add/i.test(verb)) appendFileSync(path, text);
    else {
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, text);
    }
  }
  return printed;
}

async function type(line: string) {
  const [command, ...args] = [...line.matchAll(/"(.*?)"|\S+/g)].map(([word, quoted]) => quoted ?? word);
  if (command === 'cd') {
    process.chdir(args[0]);
    return '';
  }
  expect(command).toBe('millrace');
  const { code, stdout, stderr } = await millrace(...args);
  expect(code, `${line}\n${stderr}`).toBe(0);
  return stdout;
}
