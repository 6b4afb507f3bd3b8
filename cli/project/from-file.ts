import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { basename, isAbsolute, join, relative, resolve } from 'node:path';
import { UsageError, WorkError } from '../../shared/base/errors.ts';
import { counted, listed } from '../../shared/base/wording.ts';
import type { FileConfig } from '../../shared/catalog/file-config.ts';
import { loadProject } from '../../shared/catalog/project.ts';
import { tableName } from '../../shared/catalog/table-name.ts';
import { tableOwners } from '../../shared/catalog/table-owners.ts';
import { DuckDb } from '../../shared/engine/duckdb/connection.ts';
import { draftSource, type SourceDraft } from '../../shared/quality/drafting/draft-source.ts';
import { sourceNameOf } from '../../shared/quality/drafting/names.ts';
import { sourceYaml } from '../../shared/quality/drafting/source-yaml.ts';
import { print, showProgress, warn } from '../output/terminal.ts';
import { groupSamples, type SampleGroup } from './sample-groups.ts';
import { scaffold } from './scaffold.ts';

type Drafted = SampleGroup & { draft: SourceDraft };

/** Adds one pipeline, with a drafted source for each kind of file. Writes nothing unless the files can be read. */
export async function initFromFiles(dir: string, paths: string[], given: Partial<FileConfig>): Promise<void> {
  const groups = groupSamples(paths);
  const [only] = groups;
  const pipeline =
    only && groups.length === 1
      ? only.source
      : sourceNameOf(basename(resolve(paths.length === 1 ? (paths[0] ?? dir) : dir)));
  await requireFreeNames(dir, pipeline, groups);
  const duckdb = await DuckDb.open(process.env);
  const drafted = await draftAll(duckdb, groups, given).finally(() => duckdb.close());

  scaffold(resolve(dir));
  const folder = join(dir, 'pipelines', pipeline, 'sources');
  mkdirSync(folder, { recursive: true });
  for (const { source, draft } of drafted) {
    const path = join(folder, `${source}.yaml`);
    writeFileSync(path, sourceYaml(source, draft));
    for (const warning of draft.warnings) warn(drafted.length > 1 ? `${source}: ${warning}` : warning);
    print(`Read ${counted(draft.rows, 'row')} (${draft.readAs}).`);
    print(
      `Drafted ${path}.${source === drafted.at(-1)?.source ? ` Check ${drafted.length > 1 ? 'the' : 'its'} types, and then:\n` : ''}`,
    );
  }
  if (resolve(dir) !== resolve()) print(`  cd ${shellWord(dir)}`);
  for (const { source, files } of drafted) {
    const words = files.map((file) => shellWord(isAbsolute(file) ? file : relative(dir, file)));
    print(`  millrace drop ${source} ${words.join(' ')}`);
  }
  print('  millrace run');
}

async function draftAll(
  duckdb: DuckDb,
  groups: SampleGroup[],
  given: Partial<FileConfig>,
): Promise<Drafted[]> {
  const drafted: Drafted[] = [];
  for (const group of groups) {
    showProgress(`reading ${listed(group.files)}`);
    try {
      const draft = await draftSource(
        duckdb,
        group.files.map((file) => resolve(file)),
        given,
      );
      // A key for workbooks has no place in a source of text files, and the other way round.
      if (!draft.readAs.includes('xlsx')) delete draft.config.sheet;
      if (!/CSV|JSON/.test(draft.readAs)) delete draft.config.encoding;
      drafted.push({ ...group, draft });
    } catch (error) {
      if (!group.isFound || groups.length === 1 || !(error instanceof WorkError)) throw error;
      warn(error.message);
    }
  }
  if (drafted.length === 0) throw new WorkError('None of the files can be read as a table.');
  return drafted;
}

async function requireFreeNames(dir: string, pipeline: string, groups: SampleGroup[]): Promise<void> {
  if (!existsSync(join(dir, 'pipelines'))) return;
  const taken = (name: string, owner: string): UsageError =>
    new UsageError(
      `The name ${name} is taken by ${owner}. The pipeline and its sources are named after the files and their folder, so rename those.`,
    );
  const owners = tableOwners(await loadProject(dir));
  for (const { source } of groups) {
    const owner = owners.get(tableName('bronze', source)) ?? owners.get(tableName('silver', source));
    if (owner) throw taken(source, owner.place.file);
  }
  const folder = join(dir, 'pipelines', pipeline);
  if (existsSync(folder)) throw taken(pipeline, folder);
}

function shellWord(path: string): string {
  return /^[\p{L}\p{N}_./\\:-]+$/u.test(path) ? path : `'${path.replaceAll("'", String.raw`'\''`)}'`;
}
