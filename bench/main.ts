// npm run bench -- [CASE…] [flags]. docs/performance.md describes the cases and the method.

import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir, totalmem } from 'node:os';
import { join, resolve } from 'node:path';
import { Argument, InvalidArgumentError, Option, program } from 'commander';
import { compare } from './cases/compare.ts';
import { limit, tenfold } from './cases/function-limits.ts';
import { largeFile } from './cases/large-file.ts';
import { plan } from './cases/plan.ts';
import { postgres } from './cases/postgres.ts';
import { burst, requests } from './cases/requests.ts';
import { retail } from './cases/retail.ts';
import { events, serve } from './cases/serve.ts';
import { drop, risk } from './cases/sizes.ts';
import { smallDrops } from './cases/small-drops.ts';
import { BASELINES, type Options } from './options.ts';

const cases: Record<string, (options: Options) => Promise<void>> = {
  compare,
  drop,
  plan,
  tenfold,
  risk,
  serve,
  events,
  retail,
  'small-drops': smallDrops,
  requests,
  burst,
  limit,
  'large-file': largeFile,
  postgres,
};

function count(text: string): number {
  if (Number.isInteger(Number(text)) && Number(text) > 0) return Number(text);
  throw new InvalidArgumentError('It must be a whole number above 0.');
}

program
  .name('npm run bench --')
  .addArgument(new Argument('[cases...]', 'default: all').choices(Object.keys(cases)))
  .option('--rows <n>', 'the usual size: transactions, and as many sales lines', count, 1e6)
  .option('--repeat <n>', 'repetitions', count, 3)
  .addOption(new Option('--against <names...>', 'baselines of compare').choices(BASELINES).default(BASELINES))
  .option('--sizes <n,n>', 'rows for limit', (text) => text.split(',').map(count), [1e6, 2e6, 5e6, 1e7])
  .option('--drops <n>', 'drops for small-drops', count, 1000)
  .option('--megabytes <n>', 'size of the file for large-file', count, 300)
  .option('--keep <dir>', 'keep the generated files here, and use them again')
  .parse();

const { keep, ...options } = program.opts<Omit<Options, 'work'> & { keep?: string }>();
const work = keep ? resolve(keep) : mkdtempSync(join(tmpdir(), 'millrace-bench-'));
mkdirSync(work, { recursive: true });
const machine = `${cpus().length} × ${cpus()[0]?.model}, ${(totalmem() / 2 ** 30).toFixed(0)} GB`;
process.stdout.write(`${machine}, Node ${process.version}, ${options.rows} rows\n`);
try {
  for (const name of program.args.length > 0 ? program.args : Object.keys(cases)) {
    process.stdout.write(`${name}\n`);
    // A case that fails holds up no other.
    await cases[name]?.({ work, ...options }).catch((error: Error) => {
      process.stderr.write(`${name} failed: ${error.message}\n`);
      process.exitCode = 1;
    });
  }
} finally {
  if (!keep) rmSync(work, { recursive: true, force: true });
}
