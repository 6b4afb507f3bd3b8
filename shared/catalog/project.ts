import { posix, resolve } from 'node:path';
import { NotFoundError, UsageError } from '../base/errors.ts';
import type { Environment } from '../base/settings.ts';
import { suggest } from '../base/suggest.ts';
import { checkAccessNames } from './access.ts';
import { checkEntities, type Entity, readEntity } from './entity.ts';
import { type Feed, feedsOf } from './feed.ts';
import { type Job, readJob, type SqlText } from './job.ts';
import { sourceTypesOf } from './load-source-types.ts';
import { expandSql, type SqlLibrary } from './macros/expand.ts';
import { expandJob, expandSource } from './macros/expand-definitions.ts';
import { loadMacros, type Macro } from './macros/macro.ts';
import { readVars } from './macros/vars.ts';
import { type PipelineSettings, pipelineSettingsSchema } from './pipeline-settings.ts';
import { Problems, reject, rejectUnknown } from './problems.ts';
import { isSql, isYaml, ProjectFiles } from './project-files.ts';
import { applyRenames } from './renames.ts';
import { readSeed, seedFiles } from './seed.ts';
import { readSources, type Source } from './source.ts';
import { type Layer, plainName, tableName } from './table-name.ts';
import { type Locate, parseDefinition, type YamlFile } from './yaml-file.ts';

/** A project's definitions, each checked by itself. Loading needs no engine; build-graph.ts reads the SQL. */
export interface Project {
  dir: string;
  pipelines: Pipeline[];
  /** Those beside pipelines/, for standalone jobs. The pipelines' SQL is already expanded. */
  macros?: Macro[];
  /** Each pipeline's macros and vars, by its name, for a query that someone types. */
  libraries?: Record<string, SqlLibrary>;
}

export interface Pipeline {
  name: string;
  settings: PipelineSettings;
  /** The file and line of a key in pipeline.yaml. */
  locate: Locate;
  feeds: Feed[];
  entities: Entity[];
  /** Views and seeds are jobs too. */
  jobs: { table: string; job: Job }[];
  checks: (SqlText & { name: string })[];
}

const jobLayers: Layer[] = ['silver', 'features', 'models', 'gold', 'views'];
const knownFolders = [...jobLayers, 'sources', 'entities', 'checks', 'tests', 'macros', 'seeds'];

/** `env` may override the pipelines' vars. */
export async function loadProject(dir: string, env: Environment = process.env): Promise<Project> {
  const files = new ProjectFiles(resolve(dir));
  if (!files.isFolder('pipelines')) {
    throw new UsageError(
      `${files.dir} has no pipelines folder. Name a project with --project, or start one with "millrace init DIR".`,
    );
  }
  const problems = new Problems();
  const macros = await loadMacros(files, 'macros', [], problems);
  const pipelines: Pipeline[] = [];
  const libraries = new Map<string, SqlLibrary>();
  for (const folder of files.children('pipelines').filter((child) => files.isFolder(child))) {
    const loaded = await problems.attempt(() => loadPipeline(files, folder, { macros, env }, problems));
    if (!loaded) continue;
    const { library, ...pipeline } = loaded;
    pipelines.push(pipeline);
    libraries.set(pipeline.name, library);
  }
  problems.throwIfAny();
  await problems.attempt(() => applyRenames({ dir: files.dir, pipelines }));
  for (const pipeline of pipelines) await problems.attempt(() => checkAccessNames(pipeline));
  await checkEntities(
    pipelines.flatMap(({ entities }) => entities),
    problems,
  );
  problems.throwIfAny();
  return { dir: files.dir, pipelines, macros, libraries: Object.fromEntries(libraries) };
}

/** Every source defined at any depth below a folder. */
export async function loadSources(
  files: ProjectFiles,
  folder: string,
  problems: Problems,
): Promise<Source[]> {
  const types = await sourceTypesOf(files);
  return (
    await loadEach(
      files.below(folder).filter(isYaml),
      (file) => readSources(files.yaml(file), types),
      problems,
    )
  ).flat();
}

export function loadEntities(files: ProjectFiles, folder: string, problems: Problems): Promise<Entity[]> {
  const entityFiles = files
    .below(folder)
    .filter((file) => isYaml(file) && !/\/common_types\.ya?ml$/.test(file));
  return loadEach(entityFiles, (file) => readEntity(files.yaml(file)), problems);
}

async function loadPipeline(
  files: ProjectFiles,
  folder: string,
  shared: { macros: Macro[]; env: Environment },
  problems: Problems,
): Promise<Pipeline & { library: SqlLibrary }> {
  const name = nameOf(folder);
  // A misspelt folder would otherwise be a part of the pipeline that silently never runs.
  for (const child of files.children(folder)) {
    const base = posix.basename(child);
    const stray = knownFolders.includes(base)
      ? undefined
      : files.below(child).find((file) => isSql(file) || isYaml(file));
    if (stray)
      await problems.attempt(() => rejectUnknown({ file: stray, line: 1 }, 'folder', base, knownFolders));
  }
  const sources = await loadSources(files, `${folder}/sources`, problems);
  const entities = await loadEntities(files, `${folder}/entities`, problems);
  const jobs: Pipeline['jobs'] = [];
  for (const layer of jobLayers) jobs.push(...(await loadJobs(files, `${folder}/${layer}`, layer, problems)));
  const seeds = await loadEach(
    seedFiles(files, `${folder}/seeds`),
    (file) => ({
      job: readSeed(files, file),
      table: tableName('silver', nameOf(posix.parse(file).name, file)),
    }),
    problems,
  );
  const macros = await loadMacros(files, `${folder}/macros`, shared.macros, problems);

  const settingsFile = files.children(folder).find((file) => /\/pipeline\.ya?ml$/.test(file));
  const { data, locate } = settingsFile ? files.yaml(settingsFile) : emptyYamlFile(`${folder}/pipeline.yaml`);
  const settings = parseDefinition(pipelineSettingsSchema, { data: data ?? {}, locate });
  const library = {
    macros,
    vars: settingsFile && settings.vars ? readVars(files.text(settingsFile), locate, shared.env) : [],
  };
  return {
    library,
    name,
    settings,
    locate,
    feeds: feedsOf(name, await loadEach(sources, (source) => expandSource(source, library), problems)),
    entities,
    jobs: await loadEach(
      [...seeds, ...jobs],
      ({ table, job }) => ({ table, job: expandJob(job, library) }),
      problems,
    ),
    checks: await loadEach(
      files.below(`${folder}/checks`).filter(isSql),
      (file) => ({ name: posix.parse(file).name, ...expandSql(files.sql(file), library) }),
      problems,
    ),
  };
}

function loadJobs(
  files: ProjectFiles,
  folder: string,
  layer: Layer,
  problems: Problems,
): Promise<Pipeline['jobs']> {
  const all = files.below(folder);
  const stem = (file: string): string => file.replace(/\.\w+$/, '');
  const described = new Set(all.filter(isYaml).map(stem));
  const jobFiles = all.filter((file) => isYaml(file) || (isSql(file) && !described.has(stem(file))));
  return loadEach(
    jobFiles,
    (file) => {
      const sqlFile = all.find((other) => isSql(other) && stem(other) === stem(file));
      const yaml = isYaml(file) ? files.yaml(file) : emptyYamlFile(file);
      const job = readJob({ yaml, sql: sqlFile ? files.sql(sqlFile) : undefined }, 'delta');
      if (layer === 'views' && job.sink.mode !== 'overwrite')
        reject(job.locate('output_sink'), 'a view is always overwritten');
      if (layer === 'views' && job.sink.path !== undefined)
        reject(
          job.locate('output_sink', 'config', 'path'),
          'a view lives only in its release. A job in gold/ may have a path',
        );
      return { table: tableName(layer, nameOf(stem(file), file)), job };
    },
    problems,
  );
}

export async function loadEach<Item, T>(
  items: Item[],
  load: (item: Item) => T,
  problems: Problems,
): Promise<T[]> {
  const loaded = await Promise.all(items.map((item) => problems.attempt(() => load(item))));
  return loaded.filter((item) => item !== undefined);
}

export function emptyYamlFile(file: string): YamlFile {
  return { data: {}, locate: () => ({ file, line: 1 }) };
}

function nameOf(path: string, file = path): string {
  return parseDefinition(plainName, { ...emptyYamlFile(file), data: posix.basename(path) });
}

function named<T extends { name: string }>(what: string, all: T[], wanted: string): T {
  const found = all.find(({ name }) => name.toLowerCase() === wanted.toLowerCase());
  if (found) return found;
  throw new NotFoundError(
    `Unknown ${what} "${wanted}". ${suggest(
      wanted,
      all.map(({ name }) => name),
    )}`,
  );
}

export function findPipeline(project: Project, name: string): Pipeline {
  return named('pipeline', project.pipelines, name);
}

export function allFeeds(project: Project): Feed[] {
  return project.pipelines.flatMap(({ feeds }) => feeds);
}

export function findFeed(project: Project, name: string): Feed {
  return named('source', allFeeds(project), name);
}
