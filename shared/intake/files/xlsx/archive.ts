import { promisify } from 'node:util';
import { crc32 } from 'node:zlib';
import { SaxesParser } from 'saxes';
import yauzl, { type Entry, type Options, type ZipFile } from 'yauzl';
import type { Expansion } from '../expansion-limit.ts';
import { enforce, type Limits } from '../limits.ts';
import { FileRefusedError, refusalIfUnpackingFailed } from '../reader-types.ts';

/** Tags come without their namespace prefix, which differs between writers. */
export interface XmlHandlers {
  open(tag: string, attributes: Record<string, string>): void;
  text?(text: string): void;
  close?(tag: string): void;
}

/** The zip file that a workbook is, and the XML parts in it. */
export class Archive {
  private readonly opened = new Set<Entry>();
  private produced = 0;

  private constructor(
    private readonly zip: ZipFile,
    private readonly entries: Map<string, Entry>,
    private readonly expansion: Expansion,
    private readonly limits: Limits,
  ) {}

  static async open(path: string, limits: Limits, expansion: Expansion): Promise<Archive> {
    const entries = new Map<string, Entry>();
    let zip: ZipFile | undefined;
    try {
      zip = await promisify<string, Options, ZipFile>(yauzl.open)(path, { autoClose: false });
      await new Promise((resolve, reject) => {
        zip?.on('entry', (entry: Entry) => entries.set(entry.fileName.toLowerCase(), entry));
        zip?.on('end', resolve).on('error', reject);
      });
      return new Archive(zip, entries, expansion, limits);
    } catch (error) {
      zip?.close();
      throw refusalIfUnpackingFailed('workbook', error);
    }
  }

  /** Undefined if there is no such part. */
  sizeOf(part: string): number | undefined {
    return this.entries.get(part.toLowerCase())?.uncompressedSize;
  }

  async parse(part: string, handlers: XmlHandlers): Promise<void> {
    for await (const _ of this.parseInSteps(part, handlers));
  }

  /** Pauses after each chunk, so that the caller can pass on what the handlers have gathered. */
  async *parseInSteps(part: string, handlers: XmlHandlers): AsyncGenerator<void> {
    const local = (tag: string): string => tag.slice(tag.indexOf(':') + 1);
    const parser = new SaxesParser<{ xmlns: false; position: false }>({ xmlns: false, position: false });
    let sinceTag = 0;
    parser.on('opentag', ({ name, attributes }) => {
      sinceTag = 0;
      handlers.open(local(name), attributes);
    });
    parser.on('closetag', ({ name }) => handlers.close?.(local(name)));
    parser.on('text', (text) => handlers.text?.(text));
    parser.on('cdata', (text) => handlers.text?.(text));
    try {
      const decoder = new TextDecoder('utf-8', { fatal: true });
      for await (const chunk of this.bytesOf(part)) {
        sinceTag += chunk.length;
        parser.write(decoder.decode(chunk, { stream: true }));
        enforce(this.limits, 'rowBytes', sinceTag);
        yield;
      }
      parser.close();
    } catch (error) {
      throw refusalIfUnpackingFailed('workbook', error);
    }
  }

  async *bytesOf(part: string): AsyncGenerator<Buffer> {
    const entry = this.entries.get(part.toLowerCase());
    if (entry?.isEncrypted()) throw new FileRefusedError('The file is encrypted. Save it with no password.');
    try {
      if (!entry) throw new Error(`it lacks ${part}`);
      // yauzl fails a part that outgrows the size that it declares.
      if (!this.opened.has(entry)) this.expansion.add(entry.uncompressedSize);
      this.opened.add(entry);
      const stream = await promisify<Entry, NodeJS.ReadableStream>(this.zip.openReadStream).call(
        this.zip,
        entry,
      );
      let checksum = 0;
      for await (const chunk of stream as AsyncIterable<Buffer>) {
        checksum = crc32(chunk, checksum);
        yield chunk;
      }
      if (checksum !== entry.crc32) throw new Error(`${part} fails its checksum`);
    } catch (error) {
      throw refusalIfUnpackingFailed('workbook', error);
    }
  }

  /** A shared or merged text is stored once and may fill any number of cells, so the rows are measured too. */
  countRow(bytes: number): void {
    enforce(this.limits, 'rowBytes', bytes);
    this.produced += bytes;
    enforce(this.limits, 'fileBytes', this.produced);
    this.expansion.addStreamed(bytes);
  }

  close(): void {
    this.zip.close();
  }
}
