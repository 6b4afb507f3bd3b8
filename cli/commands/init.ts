import { cpSync, existsSync, mkdirSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { sampleFiles } from '../../samples/sample-files.ts';
import { UsageError } from '../../shared/base/errors.ts';
import { suggest } from '../../shared/base/suggest.ts';
import { print } from '../output/terminal.ts';
import { packageRoot } from '../package-root.ts';
import { scaffold } from '../project/scaffold.ts';

interface InitOptions {
  template?: string;
  from?: string[];
  encoding?: string;
  sheet?: string;
}

export default async function init(
  named: string | undefined,
  { template = 'shipments', from, encoding, sheet }: InitOptions,
): Promise<void> {
  // In `init --from a.csv my-project`, the option has taken the folder too.
  const dir = named ?? (from && from.length > 1 ? from.pop() : undefined);
  if (dir === undefined || statSync(dir, { throwIfNoEntry: false })?.isFile())
    throw new UsageError("Name the project's folder, as in: millrace init my-project");
  const given = { ...(encoding && { encoding }), ...(sheet && { sheet }) };
  if (from) return (await import('../project/from-file.ts')).initFromFiles(dir, from, given);
  if (encoding || sheet) throw new UsageError('--encoding and --sheet say how to read the files of --from.');
  const templates = readdirSync(join(packageRoot, 'pipelines'));
  if (!templates.includes(template))
    throw new UsageError(`Unknown template "${template}". ${suggest(template, templates)}`);
  const target = join(dir, 'pipelines', template);
  if (existsSync(target)) throw new UsageError(`${target} already exists.`);

  scaffold(resolve(dir));
  cpSync(join(packageRoot, 'pipelines', template), target, { recursive: true });
  mkdirSync(join(dir, 'samples'), { recursive: true });
  const samples = await sampleFiles(template, { today: new Date() });
  for (const { name, text } of samples)
    if (!existsSync(join(dir, 'samples', name))) writeFileSync(join(dir, 'samples', name), text);

  print(`Created ${target}, with sample files. Next:\n\n  cd ${dir}`);
  // A few files are listed one by one, which shows the form that users need for their own.
  const drops =
    samples.length > 3 ? ['samples'] : samples.map(({ source, name }) => `${source} samples/${name}`);
  for (const drop of drops) print(`  millrace drop ${drop}`);
  print('  millrace run');
}
