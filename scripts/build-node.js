// Bundles what runs on Node. Loading its 600 files one by one would double the start of every command and function.
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { buildSync } from 'esbuild';
import { writeLicences } from './licences.js';

const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));

/** The packages that an ordinary start loads. They stay dependencies, since Millrace's types name theirs. */
const bundled = ['@duckdb/node-api', 'commander', 'croner', 'fastest-levenshtein', 'hono', 'yaml', 'zod'];

const source = createHash('sha256').update(JSON.stringify(dependencies));
for (const file of readdirSync('shared', { recursive: true }).sort())
  if (file.endsWith('.ts')) source.update(readFileSync(`shared/${file}`));

const { metafile } = buildSync({
  entryPoints: [
    'cli/main.ts',
    'functions/index.ts',
    'library/index.ts',
    'shared/transformers/custom.ts',
    'shared/catalog/define-source.ts',
    'cli/demo.ts',
    'cli/project/editor-files.ts',
  ],
  outdir: 'dist',
  outbase: '.',
  chunkNames: 'chunks/[name]-[hash]',
  bundle: true,
  // What the source loads on first use stays in a chunk of its own.
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20.19',
  external: Object.keys(dependencies).filter((name) => !bundled.includes(name)),
  // The CommonJS packages among the bundled ones call it.
  banner: {
    js: "import { createRequire as requireFrom } from 'node:module';\nconst require = requireFrom(import.meta.url);",
  },
  define: { sourceHash: JSON.stringify(source.digest('hex')) },
  legalComments: 'none',
  metafile: true,
});
writeLicences('dist', metafile);
