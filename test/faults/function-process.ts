import { execFile } from 'node:child_process';
import { resolve } from 'node:path';
import { expect } from 'vitest';
import { FUNCTION_SETTINGS } from '../../bench/project.ts';

export const MOST_MB = 600;

// On Linux, getrusage would report the parent's peak at the time of the fork if that were higher.
const reportPeak = `data:text/javascript,import fs from 'node:fs';
  process.on('exit', () => console.log(fs.readFileSync('/proc/self/status', 'utf8')));`;

export const peakMbIn = (status: string) => Number(/VmHWM:\s*(\d+)/.exec(status)?.[1]) / 1024;

/** Runs the built command line with a function's settings. */
export async function runAsFunction(project, env = {}) {
  const args = [resolve('dist/cli/main.js'), 'run', '--project', project.dir, '--lake', project.lakeDir];
  const options = { env: { ...process.env, ...FUNCTION_SETTINGS, ...env } };
  const { status, stdout, stderr } = await new Promise((done) =>
    execFile(process.execPath, ['--import', reportPeak, ...args], options, (error, stdout, stderr) =>
      done({ status: error?.code ?? 0, stdout, stderr }),
    ),
  );
  return { status, stderr, peakMb: peakMbIn(stdout) };
}

/** The run must fail with this message, in little memory. */
export async function expectRefusal(project, message: RegExp, label: string, env = {}) {
  const { status, stderr, peakMb } = await runAsFunction(project, env);
  console.log(`${label}: peak ${Math.round(peakMb)} MB`);
  expect([status, stderr]).toEqual([1, expect.stringMatching(message)]);
  expect(peakMb).toBeLessThan(MOST_MB);
}
