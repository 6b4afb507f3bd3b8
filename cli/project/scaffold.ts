import { cpSync, existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { warn } from '../output/terminal.ts';
import { packageRoot } from '../package-root.ts';
import { editorSettings, writeSchemas } from './editor-files.ts';
import { type Manifest, readManifest } from './manifest.ts';
import { dependOnOwnPackage } from './own-package.ts';
import { WORKFLOW, WORKFLOW_FILE } from './workflow.ts';

const copied = ['host.json', 'local.settings.json', 'azure.yaml', '.funcignore', 'infra'];
const ENTRY = "import 'millrace/functions';\n";

/** Writes the files that make a folder a project and a function app. One that a person may have edited is left alone. */
export function scaffold(dir: string): void {
  const manifest = readManifest(dir) ?? { name: packageName(dir), private: true, type: 'module' };
  const add = (file: string, text: string): void => {
    if (!existsSync(join(dir, file))) writeFileSync(join(dir, file), text);
  };
  for (const folder of ['pipelines', '.vscode']) mkdirSync(join(dir, folder), { recursive: true });
  writeSchemas(dir);
  add('.vscode/settings.json', editorSettings());
  add('.gitignore', 'node_modules/\n.lake/\n.branches/\n.bundle/\n.azure/\n');
  if (dir === packageRoot) return;

  const isNewApp = !existsSync(join(dir, 'host.json'));
  for (const file of copied)
    if (!existsSync(join(dir, file))) cpSync(join(packageRoot, file), join(dir, file), { recursive: true });
  mkdirSync(dirname(join(dir, WORKFLOW_FILE)), { recursive: true });
  add(WORKFLOW_FILE, WORKFLOW);
  const main = entryOf(dir, manifest);
  if (isNewApp && existsSync(join(dir, main))) warn(`${main} is kept. It needs the line ${ENTRY.trim()}`);
  add(main, ENTRY);
  completeManifest(dir, manifest, main);
}

function packageName(dir: string): string {
  const words = basename(dir)
    .toLowerCase()
    .match(/[a-z\d]+/g);
  const name = words?.join('-') ?? 'lakehouse';
  // npm will not install a package into one of the same name.
  return name === 'millrace' ? 'millrace-project' : name;
}

/** `npm init` names a main file that it does not make, in a package that is not of modules. */
function entryOf(dir: string, { main, type }: Manifest): string {
  if (main && existsSync(join(dir, main))) return main;
  return type === 'module' ? 'index.js' : 'index.mjs';
}

/** Adds what is missing, as where `npm install` made package.json before `init` ran. */
function completeManifest(dir: string, manifest: Manifest, main: string): void {
  const { scripts, dependencies } = manifest;
  if (manifest.main === main && scripts?.bundle && dependencies?.millrace) return;
  const complete = {
    ...manifest,
    main,
    scripts: { bundle: 'millrace bundle', ...scripts },
    dependencies: { ...dependencies, millrace: dependencies?.millrace ?? dependOnOwnPackage(dir) },
  };
  writeFileSync(join(dir, 'package.json'), `${JSON.stringify(complete, null, 2)}\n`);
}
