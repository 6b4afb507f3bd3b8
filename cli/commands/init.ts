import { cpSync, existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { sampleFiles } from '../../samples/sample-files.ts';
import { UsageError } from '../../shared/base/errors.ts';
import { suggest } from '../../shared/base/suggest.ts';
import { print } from '../output/terminal.ts';
import { packageRoot } from '../package-root.ts';
import { scaffold } from '../project/scaffold.ts';

export default async function init(
  dir: string,
  { template = 'shipments', from }: { template?: string; from?: string },
): Promise<void> {
  if (from !== undefined) return (await import('../project/from-file.ts')).initFromFile(dir, from);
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
  for (const { source, name } of samples) print(`  millrace drop ${source} samples/${name}`);
  print('  millrace run');
}
