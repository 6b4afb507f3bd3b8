import { UsageError } from '../../../base/errors.ts';
import { nested } from '../../../base/quote.ts';
import { tableParts } from '../../../catalog/remote-config.ts';
import type { Source } from '../../../catalog/source.ts';
import { sparkName } from '../../../engine/spark/dialect/spelling.ts';
import type { RemoteContext, RemoteTable, RemoteVersion } from '../remote.ts';
import { copyResult } from './copy-result.ts';
import type { Statement } from './statement.ts';
import { StatementFailed, Warehouse } from './warehouse.ts';

const boundTypes = { long: 'DECIMAL(38,0)', date: 'DATE', timestamp: 'TIMESTAMP' };

/** Finds a table's version from its history. A query, like a view, has none. */
export async function findDatabricks(context: RemoteContext): Promise<RemoteTable> {
  const { source } = context;
  const { location, config } = source;
  const query = config.query ?? (config.format === 'sql' ? location : undefined);
  const pinned = config.version ?? null;
  if (!query && !config.table && !location)
    throw new UsageError(
      `${source.name} names nothing to read: give it config.table, config.query or location.`,
    );
  if (query && pinned !== null)
    throw new UsageError(`${source.name} is a query, which has no version. Write VERSION AS OF in it.`);
  const warehouse = new Warehouse(context);
  const parts = !config.table && location?.includes('/') ? ['delta', location] : tableParts(source);
  const table = parts.map(sparkName).join('.');
  const name = query ? `the query of ${source.name}` : parts.join('.');

  let version: RemoteVersion | undefined;
  if (pinned !== null) version = { number: pinned, identity: '' };
  else if (!query) version = await latestVersion(warehouse, table);

  // Not pinned to the version just found: a table with row filters has no time travel. Newer rows do no harm.
  const whole = query
    ? { statement: query.replace(/;\s*$/, ''), parameters: parametersOf(source) }
    : { statement: `SELECT * FROM ${table}${pinned === null ? '' : ` VERSION AS OF ${pinned}`}` };
  return {
    name,
    version,
    async copyTo(file): Promise<RemoteTable['version']> {
      const result = await warehouse.execute(await narrowed(whole, warehouse, context), 'arrow');
      await copyResult(warehouse, result, name, file, context);
      return version;
    },
  };
}

async function latestVersion(warehouse: Warehouse, table: string): Promise<RemoteVersion | undefined> {
  const history = await warehouse
    .execute({ statement: `DESCRIBE HISTORY ${table} LIMIT 1` }, 'inline')
    .catch((error: unknown) => {
      // It may be a view, or no Delta table. If it cannot be read at all, the query will say why.
      if (!(error instanceof StatementFailed)) throw error;
    });
  const [number, committedAt] = history?.first.data_array?.[0] ?? [];
  return number && committedAt ? { number: Number(number), identity: committedAt } : undefined;
}

function parametersOf({ config }: Source): NonNullable<Statement['parameters']> {
  return Object.entries(config.parameters ?? {}).map(([name, value]) => {
    const numeric = Number.isInteger(value) ? 'BIGINT' : 'DOUBLE';
    const type = typeof value === 'number' ? numeric : typeof value === 'boolean' ? 'BOOLEAN' : 'STRING';
    return { name, type, value: value === null ? undefined : String(value) };
  });
}

/** For an incremental read, which first has to learn what the column is called and what it holds. */
async function narrowed(
  whole: Statement,
  warehouse: Warehouse,
  { boundFor }: RemoteContext,
): Promise<Statement> {
  if (!boundFor) return whole;
  const rows = `SELECT * FROM ${nested(whole.statement)} AS source`;
  const { schema } = await warehouse.execute({ ...whole, statement: `${rows} LIMIT 0` }, 'inline');
  const bound = boundFor(
    schema.columns.map(({ name, type_name, type_text }) => ({
      name,
      type: (/_NTZ/i.test(type_text) ? type_text : type_name).toLowerCase(),
    })),
  );
  if (!bound) return whole;
  const column = sparkName(bound.column);
  return {
    statement: `${rows} WHERE ${column} >= :millrace_since OR ${column} IS NULL`,
    parameters: [
      ...(whole.parameters ?? []),
      { name: 'millrace_since', type: boundTypes[bound.type], value: bound.value },
    ],
  };
}
