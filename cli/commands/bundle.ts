import { join, resolve } from 'node:path';
import { counted } from '../../shared/base/wording.ts';
import { BUNDLE, writeBundle } from '../bundle/write-bundle.ts';
import { type LocationFlags, withScratchLake } from '../open.ts';
import { print } from '../output/terminal.ts';

export default async function bundle(options: LocationFlags): Promise<void> {
  // A wrong definition would otherwise first show in Azure's logs.
  await withScratchLake(options, (workspace) => workspace.graph());
  const { files, bytes } = writeBundle(resolve(options.project));
  print(`Wrote ${join(options.project, BUNDLE)}: ${counted(files, 'file')}, ${Math.round(bytes / 1e6)} MB.`);
}
