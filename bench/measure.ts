// Times one whole process, and watches its memory and scratch disk. Linux only: it reads /proc.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const SAMPLE_MS = 50;
const LIMIT_MS = 60 * 60_000;

export interface Place {
  cwd: string;
  env?: NodeJS.ProcessEnv;
}

export interface Run {
  seconds: number;
  memoryMb: number;
  scratchMb: number;
  stdout: string;
  /** Set if the process failed. */
  error?: string;
}

export async function attempt(command: string, args: string[], { cwd, env }: Place): Promise<Run> {
  const scratch = mkdtempSync(join(tmpdir(), 'millrace-bench-scratch-'));
  const start = performance.now();
  const child = spawn(command, args, {
    cwd,
    env: { ...process.env, TMPDIR: scratch, ...env },
    timeout: LIMIT_MS,
  });
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr'] as const)
    child[stream].on('data', (text) => (output[stream] += text));
  const peaks = { memoryMb: 0, scratchMb: 0 };
  const sampler = setInterval(() => {
    peaks.memoryMb = Math.max(peaks.memoryMb, peakMemory(String(child.pid)) / 1e6);
    peaks.scratchMb = Math.max(peaks.scratchMb, folderSize(scratch) / 1e6);
  }, SAMPLE_MS);
  try {
    const [code, signal] = await once(child, 'close');
    const seconds = (performance.now() - start) / 1000;
    const said = `${output.stdout}${output.stderr}`.slice(-3000);
    const error = code === 0 ? undefined : `${command} ended with ${code ?? signal}:\n${said}`;
    return { seconds, ...peaks, stdout: output.stdout, error };
  } finally {
    clearInterval(sampler);
    rmSync(scratch, { recursive: true, force: true });
  }
}

/** The same, where a failure ends the benchmark. */
export async function measure(command: string, args: string[], place: Place): Promise<Run> {
  const result = await attempt(command, args, place);
  if (result.error) throw new Error(result.error);
  return result;
}

/** The kernel's high-water marks of a process and its descendants, so that Spark's JVM counts. */
function peakMemory(pid: string): number {
  const read = (file: string): string => unlessGone(() => readFileSync(`/proc/${pid}/${file}`, 'utf8'), '');
  const own = Number(/VmHWM:\s*(\d+)/.exec(read('status'))?.[1] ?? 0) * 1024;
  const children = read(`task/${pid}/children`).split(' ').filter(Boolean);
  return children.reduce((sum, child) => sum + peakMemory(child), own);
}

function folderSize(folder: string): number {
  return unlessGone(() => readdirSync(folder, { withFileTypes: true }), []).reduce((sum, entry) => {
    const path = join(folder, entry.name);
    return sum + (entry.isDirectory() ? folderSize(path) : unlessGone(() => statSync(path).size, 0));
  }, 0);
}

function unlessGone<T>(look: () => T, otherwise: T): T {
  try {
    return look();
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'ENOENT' || code === 'ESRCH') return otherwise;
    throw error;
  }
}
