import { once } from 'node:events';

/** A cell or a file's name could otherwise move the cursor, or retitle the window. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n]/gu, (control) =>
    control === '\t' ? ' ' : `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`,
  );
}

/** Exact output, for other programs. Waits while the reader is behind. */
export async function write(text: string): Promise<void> {
  clearProgress();
  if (!process.stdout.write(text)) await once(process.stdout, 'drain');
}

export function writeJson(value: unknown): Promise<void> {
  return write(`${JSON.stringify(value, null, 2)}\n`);
}

/** A result, for a person. */
export function print(text = ''): void {
  clearProgress();
  process.stdout.write(`${printable(text)}\n`);
}

/** A warning, an error or a line of a log. */
export function printError(text: string): void {
  clearProgress();
  process.stderr.write(`${printable(text)}\n`);
}

export function warn(text: string): void {
  printError(`warning: ${text}`);
}

let slow: NodeJS.Timeout | undefined;
let isShown = false;

/** On a terminal, one line that keeps changing. Elsewhere, a line for work that lasts more than two seconds. */
export function showProgress(message: string): void {
  clearProgress();
  const line = printable(message).replaceAll('\n', ' ');
  if (process.stderr.isTTY) {
    process.stderr.write(line.slice(0, process.stderr.columns - 1));
    isShown = true;
  } else slow = setTimeout(() => printError(`${line} …`), 2000).unref();
}

export function clearProgress(): void {
  clearTimeout(slow);
  if (isShown) process.stderr.write('\r\x1b[K');
  isShown = false;
}

/** What a function logged under the local host. */
export function logLine(functionName: string, level: string, text: string): void {
  printError(`${`[${functionName}]`.padEnd(14)} ${level === 'information' ? '' : `${level}: `}${text}`);
}
