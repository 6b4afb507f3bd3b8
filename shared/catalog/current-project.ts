import { statSync } from 'node:fs';
import { join } from 'node:path';
import type { Environment } from '../base/settings.ts';
import { definitionFolders } from './definition-files.ts';
import { VAR_SETTING } from './macros/vars.ts';
import { loadProject, type Project } from './project.ts';
import { ProjectFiles } from './project-files.ts';

/** Changes whenever one of a project's definitions is edited, added or removed. */
export function projectStamp(dir: string): string {
  const files = new ProjectFiles(dir);
  const stamps = definitionFolders
    .flatMap((folder) => files.below(folder))
    .map((file) => {
      const stats = statSync(join(dir, file), { throwIfNoEntry: false });
      return `${file} ${stats?.size} ${stats?.mtimeMs}`;
    });
  return [dir, ...stamps].join('\n');
}

let last: { stamp: string; project: Promise<Project> } | undefined;

/** For a process that lives long: the same project until its files change, so that its graph is bound once. */
export function currentProject(dir: string, env: Environment = process.env): Promise<Project> {
  const overrides = Object.keys(env).flatMap((name) =>
    name.startsWith(VAR_SETTING) ? [name, env[name]] : [],
  );
  const stamp = projectStamp(dir) + JSON.stringify(overrides);
  if (last?.stamp !== stamp) last = { stamp, project: loadProject(dir, env) };
  return last.project;
}
