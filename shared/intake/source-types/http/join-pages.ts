import { type Page, recordsOf } from './page.ts';

/** Makes one file of many pages: a JSON array of all their records, or their lines under one header. */
export class PageJoiner {
  private format: 'JSON' | 'text' | undefined;
  private header: Buffer | undefined;
  private hasRecords = false;

  constructor(private readonly recordsPath: string | undefined) {}

  /** A page's rows, and the bytes that it adds to the file. */
  add({ json, body }: Page): { rows: Buffer; bytes: Buffer } {
    if (body.length === 0) return { rows: body, bytes: body };
    const format = json === undefined ? 'text' : 'JSON';
    this.format ??= format;
    if (format !== this.format) throw new Error(`a page is ${format}, and the first was ${this.format}.`);
    if (json === undefined) return this.addLines(body);
    const rows = Buffer.from(recordsOf(json, this.recordsPath));
    if (rows.length === 0) return { rows, bytes: rows };
    const separator = this.hasRecords ? ',' : '[';
    this.hasRecords = true;
    return { rows, bytes: Buffer.concat([Buffer.from(separator), rows]) };
  }

  end(): Buffer {
    if (this.format === undefined)
      throw new Error('the reply has no content. An empty table is [], or a header alone.');
    return Buffer.from(this.format === 'text' ? '' : this.hasRecords ? ']' : '[]');
  }

  private addLines(body: Buffer): { rows: Buffer; bytes: Buffer } {
    if (this.recordsPath !== undefined)
      throw new Error('config.records is set, but the reply is no JSON document.');
    const isJsonLines = body.toString('latin1', 0, 1) === '{';
    const split = isJsonLines ? 0 : body.indexOf('\n') + 1 || body.length;
    const header = Buffer.from(body.toString('latin1', 0, split).trimEnd(), 'latin1');
    const rest = body.subarray(split);
    const rows = /\S/.test(rest.toString('latin1', 0, 1024)) ? rest : Buffer.alloc(0);
    if (!this.header) {
      this.header = header;
      return { rows, bytes: body };
    }
    if (!header.equals(this.header)) throw new Error('a page has another header than the first.');
    // The last page may lack its final line break. An empty line is no row.
    return { rows, bytes: rows.length === 0 ? rows : Buffer.concat([Buffer.from('\n'), rows]) };
  }
}
