import { existsSync } from 'node:fs';
import { relative, resolve, sep } from 'node:path';
import { UsageError } from '../base/errors.ts';
import type { Environment } from '../base/settings.ts';
import { checkEntities } from './entity.ts';
import { feedsOf } from './feed.ts';
import { type Job, readJob } from './job.ts';
import { expandJob } from './macros/expand-definitions.ts';
import { loadMacros } from './macros/macro.ts';
import { Problems } from './problems.ts';
import {
  allFeeds,
  emptyYamlFile,
  loadEach,
  loadEntities,
  loadProject,
  loadSources,
  type Project,
} from './project.ts';
import { isSql, isYaml, ProjectFiles } from './project-files.ts';
import type { Source } from './source.ts';

const [SOURCES, ENTITIES, JOBS] = ['source', 'registry/entity', 'configs/jobs'];

/** Definitions that lie outside any pipeline, for jobs that are run by themselves. */
export interface StandaloneCatalog {
  sources: Source[];
  /** What a job's `input_source` may name: these sources and, unless a folder was given, the pipelines' too. */
  visible: Source[];
}

export function hasStandaloneDefinitions(dir: string): boolean {
  const files = new ProjectFiles(resolve(dir));
  return [SOURCES, ENTITIES, JOBS].some((folder) => files.isFolder(folder));
}

/** A standalone job needs no pipeline. */
export async function loadProjectIfAny(dir: string): Promise<Project> {
  if (!existsSync(dir)) throw new UsageError(`There is no folder ${dir}.`);
  if (existsSync(resolve(dir, 'pipelines'))) return loadProject(dir);
  const problems = new Problems();
  const macros = await loadMacros(new ProjectFiles(resolve(dir)), 'macros', [], problems);
  problems.throwIfAny();
  return { dir: resolve(dir), pipelines: [], macros };
}

export async function loadStandaloneCatalog(
  project: Project,
  env: Environment,
  given?: string,
): Promise<StandaloneCatalog> {
  const files = new ProjectFiles(project.dir);
  const chosen =
    given ?? (env.FP_SOURCE_CATALOG_PATH || env.FEATURE_PLATFORM_SOURCE_CATALOG_PATH || undefined);
  const folder = chosen === undefined ? SOURCES : nameIn(files, chosen);
  if (chosen !== undefined && !files.isFolder(folder))
    throw new UsageError(`The source catalog ${chosen} is not a folder.`);
  const problems = new Problems();
  const sources = await loadSources(files, folder, problems);
  await problems.attempt(() => feedsOf('', sources));
  problems.throwIfAny();
  const inPipelines = allFeeds(project).flatMap(({ versions }) => versions.map(({ source }) => source));
  return { sources, visible: chosen === undefined ? [...sources, ...inPipelines] : sources };
}

export async function checkStandaloneEntities(project: Project, problems: Problems): Promise<void> {
  const entities = await loadEntities(new ProjectFiles(project.dir), ENTITIES, problems);
  await checkEntities([...project.pipelines.flatMap((pipeline) => pipeline.entities), ...entities], problems);
}

export function loadStandaloneJobs(project: Project, problems: Problems): Promise<Job[]> {
  const files = new ProjectFiles(project.dir);
  return loadEach(files.below(JOBS).filter(isYaml), (file) => readStandaloneJob(project, file), problems);
}

/** Reads the job that a command line names, by its YAML file or its SQL file. */
export function loadStandaloneJob(project: Project, path: string): Job {
  const files = new ProjectFiles(project.dir);
  const file = nameIn(files, path);
  if (!files.has(file)) throw new UsageError(`There is no job file ${path}.`);
  return readStandaloneJob(project, file);
}

function readStandaloneJob({ dir, macros = [] }: Project, file: string): Job {
  const files = new ProjectFiles(dir);
  const sibling = (...endings: string[]): string | undefined =>
    endings.map((ending) => file.replace(/(\.\w+)?$/, ending)).find((other) => files.has(other));
  const [yaml, sql] = isSql(file) ? [sibling('.yaml', '.yml'), file] : [file, sibling('.sql')];
  const job = readJob(
    { yaml: yaml ? files.yaml(yaml) : emptyYamlFile(file), sql: sql ? files.sql(sql) : undefined },
    'display',
  );
  return expandJob(job, { macros, vars: [] });
}

/** A path that a person typed, from the working folder or else the project's, as messages name it. */
function nameIn({ dir }: ProjectFiles, path: string): string {
  return relative(dir, existsSync(path) ? resolve(path) : resolve(dir, path)).replaceAll(sep, '/') || '.';
}
