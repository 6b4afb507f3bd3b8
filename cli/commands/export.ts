import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { messageOf, UsageError } from '../../shared/base/errors.ts';
import { type Export, exportProject } from '../../shared/serve/export/export-project.ts';
import { platformFile } from '../../shared/serve/export/platform-file.ts';
import type { Warehouse } from '../../shared/serve/export/t-sql.ts';
import { EXPORT_MARK } from '../../shared/serve/export/tmdl.ts';
import { lakeAddress, lakeOf } from '../../shared/storage/lake-address.ts';
import { type LocationFlags, withScratchLake, withWorkspace } from '../open.ts';
import { print } from '../output/terminal.ts';

type Options = LocationFlags & { target: Warehouse['kind']; lakehouse: string; out?: string };

export default async function exportViews(options: Options): Promise<void> {
  const warehouse = warehouseOf(options);
  // The definitions give most schemas, so the lake need not be reachable, or exist yet.
  const exported = await withScratchLake(options, async (workspace) =>
    exportProject(workspace.project, await workspace.graph(), {
      warehouse,
      storedColumns: (table) =>
        withWorkspace(options, async ({ lake }) => (await lake.table(table).latest())?.columns),
    }),
  );
  save(exported, options.out ?? join(options.project, 'export'), `${warehouse.kind}.sql`);
}

function warehouseOf(options: Options): Warehouse {
  if (options.target === 'fabric') return { kind: 'fabric', lakehouse: options.lakehouse };
  const address = lakeAddress(lakeOf(options, process.env), {});
  if (!('url' in address) || address.kind === 'emulator')
    throw new UsageError(
      'Synapse reads the lake in Azure. Give --lake https://ACCOUNT.blob.core.windows.net',
    );
  // The origin alone, since the rest may be a SAS.
  return { kind: 'synapse', lakeUrl: new URL(address.url).origin };
}

function save({ script, models }: Export, out: string, scriptName: string): void {
  const placed = models.map(({ pipeline, files }) => ({
    pipeline,
    dir: join(out, `${pipeline}.SemanticModel`),
    files,
  }));
  for (const { dir } of placed) {
    const model = join(dir, 'definition/model.tmdl');
    if (existsSync(dir) && !(existsSync(model) && readFileSync(model, 'utf8').includes(EXPORT_MARK)))
      throw new UsageError(`${dir} was not written by export. Move it, or give another --out.`);
  }
  write(join(out, scriptName), script);
  print(`Wrote ${join(out, scriptName)}`);
  for (const { pipeline, dir, files } of placed) {
    // A file left from a deleted view would still be part of the model.
    rmSync(join(dir, 'definition'), { recursive: true, force: true });
    for (const [path, text] of Object.entries(files)) write(join(dir, 'definition', path), text);
    write(join(dir, 'definition.pbism'), `${JSON.stringify({ version: '4.0', settings: {} }, null, 2)}\n`);
    // Fabric knows a model by the id in this file, which it may have changed since.
    if (!existsSync(join(dir, '.platform'))) write(join(dir, '.platform'), platformFile(pipeline));
    print(`Wrote ${dir}`);
  }
}

function write(file: string, text: string): void {
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text);
  } catch (error) {
    throw new UsageError(`${file} cannot be written: ${messageOf(error)}`);
  }
}
