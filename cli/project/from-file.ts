import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { basename, isAbsolute, join, relative, resolve } from 'node:path';
import { UsageError } from '../../shared/base/errors.ts';
import { counted } from '../../shared/base/wording.ts';
import { loadProject } from '../../shared/catalog/project.ts';
import { tableName } from '../../shared/catalog/table-name.ts';
import { tableOwners } from '../../shared/catalog/table-owners.ts';
import { DuckDb } from '../../shared/engine/duckdb/connection.ts';
import { draftSource } from '../../shared/quality/drafting/draft-source.ts';
import { sourceNameOf } from '../../shared/quality/drafting/names.ts';
import { sourceYaml } from '../../shared/quality/drafting/source-yaml.ts';
import { requireFile } from '../arguments.ts';
import { print, showProgress, warn } from '../output/terminal.ts';
import { scaffold } from './scaffold.ts';

/** Adds a pipeline, named after the file, with one drafted source. Writes nothing unless the file can be read. */
export async function initFromFile(dir: string, file: string): Promise<void> {
  requireFile(file);
  const name = sourceNameOf(basename(file));
  await requireFreeName(dir, name);
  showProgress(`reading ${file}`);
  const duckdb = await DuckDb.open(process.env);
  const draft = await draftSource(duckdb, resolve(file)).finally(() => duckdb.close());

  scaffold(resolve(dir));
  const folder = join(dir, 'pipelines', name, 'sources');
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, `${name}.yaml`), sourceYaml(name, draft));
  for (const warning of draft.warnings) warn(warning);
  print(`Read ${counted(draft.rows, 'row')} (${draft.readAs}).`);
  print(`Drafted ${join(folder, `${name}.yaml`)}. Check its types, and then:\n`);
  if (resolve(dir) !== resolve()) print(`  cd ${shellWord(dir)}`);
  print(`  millrace drop ${name} ${shellWord(isAbsolute(file) ? file : relative(dir, file))}`);
  print('  millrace run');
}

async function requireFreeName(dir: string, name: string): Promise<void> {
  if (!existsSync(join(dir, 'pipelines'))) return;
  const owners = tableOwners(await loadProject(dir));
  const owner = owners.get(tableName('bronze', name)) ?? owners.get(tableName('silver', name));
  const folder = join(dir, 'pipelines', name);
  if (!owner && !existsSync(folder)) return;
  throw new UsageError(
    `The name ${name} is taken by ${owner?.place.file ?? folder}. The pipeline and its source are named after the file, so rename that.`,
  );
}

function shellWord(path: string): string {
  return /^[\p{L}\p{N}_./\\:-]+$/u.test(path) ? path : `'${path.replaceAll("'", String.raw`'\''`)}'`;
}
