// Runs `biome check` with biome.json, plus import rules made from the table in layers.js. Arguments go to Biome.
import { spawnSync } from 'node:child_process';
import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { posix } from 'node:path';
import { clients, layers } from './layers.js';

const isFile = (path) => path.endsWith('.ts');

function foldersBelow(folder) {
  const inner = readdirSync(folder, { withFileTypes: true }).filter((entry) => entry.isDirectory());
  return [folder, ...inner.flatMap(({ name }) => foldersBelow(`${folder}/${name}`))];
}

/** Biome matches an import as it is written, so each folder gets the paths as they look from there. */
function override(member, row, folder) {
  const notBelow = layers.slice(0, row + 1).flatMap((members) => members.filter((other) => other !== member));
  const paths = notBelow.map((other) => {
    const path = posix.relative(folder, other).replace(/^(?!\.)/, './');
    return isFile(other) ? path : `${path}/**`;
  });
  const patterns = [
    { group: paths, message: `${member} may import only from the rows below it in scripts/layers.js.` },
    ...Object.entries(clients)
      .filter(([, owners]) => !owners.includes(member))
      .map(([client, owners]) => ({
        group: [client],
        message: `Only ${owners.join(' and ')} may import it.`,
      })),
  ].filter(({ group }) => group.length > 0);
  return {
    includes: [isFile(member) ? member : `${folder}/*`],
    linter: { rules: { style: { noRestrictedImports: { level: 'error', options: { patterns } } } } },
  };
}

const unplaced = readdirSync('shared').filter((name) => !layers.flat().includes(`shared/${name}`));
if (unplaced.length > 0) throw new Error(`Give these a row in scripts/layers.js: ${unplaced.join(', ')}`);

const overrides = layers.flatMap((members, row) =>
  members.flatMap((member) =>
    (isFile(member) ? [posix.dirname(member)] : foldersBelow(member)).map((folder) =>
      override(member, row, folder),
    ),
  ),
);

// Biome resolves `includes` from the folder of its configuration, so the file must be at the root.
const config = `.biome-${process.pid}.json`;
writeFileSync(config, JSON.stringify({ extends: ['./biome.json'], overrides }));
const biome = createRequire(import.meta.url).resolve('@biomejs/biome/bin/biome');
const args = [biome, 'check', `--config-path=${config}`, ...process.argv.slice(2)];
process.exitCode = spawnSync(process.execPath, args, { stdio: 'inherit' }).status ?? 1;
rmSync(config);
