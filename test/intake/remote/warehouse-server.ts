import { readFileSync } from 'node:fs';
import { readParquet } from 'parquet-wasm';
import { text } from '../../../shared/base/quote.ts';
import { duckdb } from '../../support/duckdb.ts';
import { serve, serveFiles } from './loopback.ts';

const token = 'dapi-SECRET';
const typeNames = {
  INTEGER: 'INT',
  BIGINT: 'LONG',
  VARCHAR: 'STRING',
  'TIMESTAMP WITH TIME ZONE': 'TIMESTAMP',
};
const duckDbTypes = { STRING: 'VARCHAR', TIMESTAMP: 'TIMESTAMPTZ' };

/**
 * A SQL warehouse, written from the Statement Execution API's reference. DuckDB stands in for its SQL.
 * Its one table is `main.sales.orders`, whose rows are those of the query `state.orders`.
 */
export async function serveWarehouse(orders: string, options = {}) {
  const storage = await serveFiles();
  const state = { orders, version: 4, pending: 0, chunkRows: 2, ...options };
  const statements = [];

  async function run({ statement, parameters = [], disposition }) {
    if (statement.startsWith('DESCRIBE HISTORY')) {
      if (state.version === undefined) throw new Error('[EXPECT_TABLE_NOT_VIEW] It is a view.');
      const manifest = {
        schema: { columns: [{ name: 'version' }, { name: 'timestamp' }] },
        total_row_count: 1,
      };
      return { manifest, result: { data_array: [[String(state.version), '2025-03-01T12:00:00.000Z']] } };
    }
    let sql = statement
      .replace(/`main`.`sales`.`orders`( VERSION AS OF \d+)?/, () => `(${state.orders})`)
      .replaceAll('`', '"');
    for (const { name, type, value } of parameters)
      sql = sql.replaceAll(
        `:${name}`,
        () => `CAST(${value === undefined ? 'NULL' : text(value)} AS ${duckDbTypes[type] ?? type})`,
      );
    const columns = (await duckdb.all(`DESCRIBE ${sql}`)).map(({ column_name: name, column_type: type }) => ({
      name,
      type_name: typeNames[type] ?? type.split('(')[0],
      type_text: type,
    }));
    const rows = (await duckdb.all(sql)).length;
    const chunks = [];
    for (let first = 0; first < rows && disposition === 'EXTERNAL_LINKS'; first += state.chunkRows) {
      const file = duckdb.scratchPath();
      await duckdb.run(
        `COPY (FROM (${sql}) LIMIT ${state.chunkRows} OFFSET ${first}) TO ${text(file)} (FORMAT parquet)`,
      );
      chunks.push(readParquet(readFileSync(file)).intoIPCStream());
    }
    return {
      manifest: {
        schema: { columns },
        total_row_count: rows,
        total_chunk_count: chunks.length,
        truncated: false,
      },
      chunks,
    };
  }

  function chunkReply(id, index) {
    const bytes = statements[id].chunks[index];
    const http_headers = { 'x-key': 'KEY-SECRET' };
    return bytes
      ? {
          external_links: [
            { chunk_index: index, external_link: storage.link(`chunk${index}`, bytes), http_headers },
          ],
        }
      : {};
  }

  function statusReply(id) {
    const { error, manifest, result } = statements[id];
    const statement_id = String(id);
    if (state.pending-- > 0) return { statement_id, status: { state: 'PENDING' } };
    if (error)
      return {
        statement_id,
        status: { state: 'FAILED', error: { error_code: 'BAD_REQUEST', message: error } },
      };
    return { statement_id, status: { state: 'SUCCEEDED' }, manifest, result: result ?? chunkReply(id, 0) };
  }

  const server = await serve(async ({ path, headers, body }) => {
    if (headers.authorization !== `Bearer ${token}`)
      return { status: 401, body: { message: `Invalid ${headers.authorization}` } };
    const [id, action, , index] = path.replace('/api/2.0/sql/statements', '').split('/').slice(1);
    if (action) return { body: action === 'cancel' ? {} : chunkReply(id, Number(index)) };
    if (id) return { body: statusReply(id) };
    const request = JSON.parse(body);
    if (request.warehouse_id !== 'abc123') return { status: 404, body: { message: 'No such warehouse.' } };
    statements.push({ request, ...(await run(request).catch((error) => ({ error: error.message }))) });
    return { body: statusReply(statements.length - 1) };
  });
  const env = {
    DATABRICKS_HOST: server.url,
    DATABRICKS_TOKEN: token,
    DATABRICKS_HTTP_PATH: '/sql/1.0/warehouses/abc123',
  };
  return { server, storage, state, env, sent: () => statements.map(({ request }) => request) };
}
