import { cpSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { stringify } from 'yaml';
import { sampleFiles } from '../../samples/sample-files.ts';
import type { Clock } from '../../shared/base/clock.ts';
import { asRecords } from '../../shared/base/columns.ts';
import { currentProject } from '../../shared/catalog/current-project.ts';
import { findFeed } from '../../shared/catalog/project.ts';
import { dropFile } from '../../shared/lake/landing.ts';
import { query } from '../../shared/serve/query.ts';
import { runPipelines } from '../../shared/steps/run-pipeline.ts';
import { FolderStore } from '../../shared/storage/folder-store.ts';
import type { Content, Store } from '../../shared/storage/store.ts';
import { Workspace } from '../../shared/workspace.ts';
import { millrace } from './cli.ts';
import { tempFolder } from './stores.ts';

/** Files below pipelines/main/, or below the project if the name begins with `/`. An object is YAML; null deletes. */
export type Files = Record<string, string | object | null>;

interface Options {
  store?: Store;
  clock?: Clock;
  env?: Record<string, string>;
}

export const sampleDay = new Date('2025-06-16T08:00:00Z');

/** A project and a lake that last as long as the test. Each call opens them anew, as a command would. */
export class TestProject {
  readonly dir = tempFolder();
  readonly lakeDir = join(this.dir, '.lake');
  store: Store;

  constructor(
    files: Files,
    readonly options: Options = {},
  ) {
    this.store = options.store ?? new FolderStore(this.lakeDir);
    mkdirSync(join(this.dir, 'pipelines'));
    this.write(files);
  }

  /** A project that holds a copy of one shipped pipeline. */
  static shipped(pipeline: string, options?: Options) {
    const project = new TestProject({}, options);
    cpSync(join('pipelines', pipeline), join(project.dir, 'pipelines', pipeline), { recursive: true });
    return project;
  }

  write(files: Files) {
    for (const [name, content] of Object.entries(files)) {
      const path = join(this.dir, name.startsWith('/') ? name : `pipelines/main/${name}`);
      mkdirSync(dirname(path), { recursive: true });
      if (content === null) rmSync(path);
      else writeFileSync(path, typeof content === 'string' ? content : stringify(content));
    }
  }

  async use<T>(work: (workspace: Workspace) => Promise<T>, store = this.store) {
    return Workspace.use(
      { ...this.options, project: await currentProject(this.dir, this.options.env), lake: store },
      work,
    );
  }

  drop(source: string, name: string, content: string | Content) {
    const bytes = typeof content === 'string' ? Buffer.from(content) : content;
    return this.use(({ lake, project }) => dropFile(lake, findFeed(project, source), name, bytes));
  }

  /** Samples are made for a date, so they are the same on every day that the test runs. */
  async dropSamples(pipeline: string, today = this.options.clock?.() ?? sampleDay) {
    for (const { source, name, text } of await sampleFiles(pipeline, { today }))
      await this.drop(source, name, text);
  }

  /** Runs every pipeline. `problems` are the messages of what failed or was refused. */
  async run(options: Parameters<typeof runPipelines>[2] = {}, store = this.store) {
    const reports = await this.use((workspace) => runPipelines(workspace, undefined, options), store);
    const outcomes = reports.flatMap((report) => report.outcomes);
    const having = (...statuses: string[]) => outcomes.filter(({ status }) => statuses.includes(status));
    return {
      status: (reports.find(({ status }) => status !== 'succeeded') ?? reports[0])?.status,
      outcomes,
      written: having('written').map(({ table }) => table),
      problems: having('failed', 'refused').map(({ table, message }) => `${table}: ${message}`),
      warnings: outcomes.flatMap(({ warnings = [] }) => warnings),
      of: (table: string) => outcomes.find((outcome) => outcome.table === table),
    };
  }

  /** Runs, and throws unless that succeeds. */
  async mustRun(options?: Parameters<typeof runPipelines>[2]) {
    const result = await this.run(options);
    if (result.status !== 'succeeded')
      throw new Error(
        `The run is ${result.status}: ${result.problems.join('\n') || result.outcomes.at(-1)?.message}`,
      );
    return result;
  }

  /** Cells are text, or null. */
  async rows(sql: string) {
    return (await this.use((workspace) => query(workspace, sql))).rows;
  }

  async records(sql: string) {
    return asRecords(await this.use((workspace) => query(workspace, sql)));
  }

  /** Each row as one string, its cells joined by `|`. */
  async lines(sql: string) {
    return (await this.rows(sql)).map((row) => row.map(String).join('|'));
  }

  snapshot(table: string) {
    return this.use(({ lake }) => lake.table(table).latest());
  }

  /** A command line on this project and its folder lake. */
  cli(...args: string[]) {
    return millrace(...args, '--project', this.dir, '--lake', this.lakeDir);
  }
}

/** A file source. Fields are written `id:string!`, where `!` means required. */
export function source(name: string, fields: string, more: object = {}) {
  const declared = fields.split(' ').map((field) => {
    const [, fieldName, type, required] = /^(.+?):(.+?)(!?)$/.exec(field) ?? [];
    return { name: fieldName, type, required: required === '!' };
  });
  return { name, version: 'v1', type: 'file', fields: declared, ...more };
}
