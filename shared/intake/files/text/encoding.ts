import { isAscii, isUtf8 } from 'node:buffer';
import { listedInQuotes } from '../../../base/wording.ts';
import { type ByteSource, borrowedChunks, chunksOf, decoded, firstBytes } from '../bytes.ts';
import { FileRefusedError, type ReadContext } from '../reader-types.ts';

/** A file that is valid UTF-8 from `start`, which lies after any byte order mark. */
export interface Utf8File<Source extends ByteSource = string> {
  path: Source;
  start: number;
  /** What it was as dropped. */
  encoding: string;
}

const marks = [
  ['efbbbf', 'UTF-8'],
  ['fffe0000', 'UTF-32LE'],
  ['0000feff', 'UTF-32BE'],
  ['fffe', 'UTF-16LE'],
  ['feff', 'UTF-16BE'],
] as const;

/** The file itself if it is UTF-8, else a transcoded copy. A byte order mark outranks `encoding`. */
export function asUtf8(path: string, context: ReadContext): Promise<Utf8File>;
export function asUtf8(path: ByteSource, context: ReadContext): Promise<Utf8File<ByteSource>>;
export async function asUtf8(path: ByteSource, context: ReadContext): Promise<Utf8File<ByteSource>> {
  const head = await firstBytes(path, 4096);
  const [mark = '', marked] = marks.find(([hex]) => head.toString('hex', 0, 4).startsWith(hex)) ?? [];
  const named = marked ?? context.spec.config.encoding ?? unmarkedUtf16(head);
  const isWide = /^(utf|ucs)[-_]?(16|32|2|4)/i.test(named ?? '');
  if (!isWide && isBinary(head)) {
    throw new FileRefusedError('The file is not CSV, JSON, Parquet or xlsx: it holds binary data.');
  }
  const utf8 = { path, start: mark.length / 2, encoding: 'UTF-8' };
  if (named === undefined || /^utf[-_]?8(-sig|-bom)?$/i.test(named)) {
    if (await isAllUtf8(path)) return utf8;
    if (named !== undefined) {
      const advice = marked ? 'Save the file again.' : 'Correct the file, or `encoding`.';
      throw new FileRefusedError(`Line ${await firstLineNotUtf8(path)} is not valid UTF-8. ${advice}`);
    }
  } else if (!isWide && (await isAllUtf8(path)) && (await surveyText(path)).hasUtf8) {
    context.warnings.push(`The file is UTF-8, and was read as that, although \`encoding\` is ${named}.`);
    return utf8;
  }
  const encoding = named ?? (await legacyEncoding(path, context));
  return { path: await decoded(path, context.scratch, () => transcoded(path, encoding)), start: 0, encoding };
}

function unmarkedUtf16(head: Buffer): string | undefined {
  const zeros = (parity: number): number => head.filter((byte, at) => byte === 0 && at % 2 === parity).length;
  if (!head.includes(0)) return undefined;
  const [even, odd] = [zeros(0), zeros(1)];
  if (Math.max(even, odd) < head.length / 8 || Math.min(even, odd) > Math.max(even, odd) / 8)
    return undefined;
  return odd > even ? 'UTF-16LE' : 'UTF-16BE';
}

function isBinary(head: Buffer): boolean {
  return head.filter((byte) => byte < 9 && byte !== 1).length > Math.max(2, head.length / 100);
}

/** Chunks that never end inside a UTF-8 character. Each may overwrite the one before. */
async function* wholeCharacters(path: ByteSource): AsyncGenerator<Buffer> {
  let held: Buffer = Buffer.alloc(0);
  for await (const chunk of borrowedChunks(path)) {
    const bytes = held.length > 0 ? Buffer.concat([held, chunk]) : chunk;
    const tail = bytes.subarray(-3);
    const lead = tail.findLastIndex((byte) => byte >= 0xc0);
    const end = lead < 0 ? bytes.length : bytes.length - tail.length + lead;
    held = Buffer.from(bytes.subarray(end));
    yield bytes.subarray(0, end);
  }
  yield held;
}

async function isAllUtf8(path: ByteSource): Promise<boolean> {
  for await (const bytes of wholeCharacters(path)) if (!isUtf8(bytes)) return false;
  return true;
}

async function firstLineNotUtf8(path: ByteSource): Promise<number> {
  let before = 0;
  for await (const bytes of wholeCharacters(path)) {
    const lines = bytes.toString('latin1').split(/\r?\n|\r(?!$)/);
    if (!isUtf8(bytes)) return before + 1 + lines.findIndex((line) => !isUtf8(Buffer.from(line, 'latin1')));
    before += lines.length - 1;
  }
  return before + 1;
}

// "ß“" in Windows-1252 is valid UTF-8 by chance, but "Ã©" and "â€™" are not chance.
const utf8Character =
  /[\xc2-\xc5][\x80-\xbf]|[\xe2-\xef][\x80-\xbf]{2}|\xf0\x9f|(?:[\xce-\xdb][\x80-\xbf]){2}/g;
const westernByChance = /^(?:[\xe2-\xef][\x85\xa0\x92-\x94\xbb]{2}|[\xc4\xc5][\x85\x92-\x94\xa0\xab\xbb])$/;
/** No multi-byte encoding uses these bytes inside a character, but for a pipe after a byte that is not ASCII. */
const wordBreak = /[^0-9@-{}-\xff]/;
const SAMPLE_WORDS = 2000;

/** The first distinct words that are not ASCII, as byte text, and whether any part of the file looks like UTF-8. */
async function surveyText(path: ByteSource): Promise<{ words: string[]; hasUtf8: boolean }> {
  const words = new Set<string>();
  let hasUtf8 = false;
  for await (const chunk of wholeCharacters(path)) {
    if (isAscii(chunk)) continue;
    const bytes = chunk.toString('latin1');
    hasUtf8 ||= (bytes.match(utf8Character) ?? []).some((found) => !westernByChance.test(found));
    const rest = /[\x80-\xff](?:[0-9@-{}-\xff]|(?<=[\x80-\xff])\|){0,200}/g;
    for (let found = rest.exec(bytes); found && words.size < SAMPLE_WORDS; found = rest.exec(bytes)) {
      let start = found.index;
      while (start > Math.max(0, found.index - 40) && !wordBreak.test(bytes.charAt(start - 1))) start--;
      words.add(bytes.slice(start, rest.lastIndex));
    }
  }
  return { words: [...words], hasUtf8 };
}

/** Any bytes decode as Windows-1252, so it is assumed only where the text is plausible in it. */
async function legacyEncoding(path: ByteSource, { spec, warnings }: ReadContext): Promise<string> {
  const { words, hasUtf8 } = await surveyText(path);
  const { detectEncoding, WINDOWS_1252 } = await import('./detect-encoding.ts');
  const { isWestern, candidates } = detectEncoding(words);
  const readings = candidates
    .map(({ encoding, example }) => `${encoding} (${listedInQuotes([example])})`)
    .join(' or ');
  if (isWestern && !hasUtf8) {
    if (candidates[0]?.encoding !== WINDOWS_1252)
      warnings.push(
        `The text was read as ${WINDOWS_1252}, but may be ${readings}. Set \`encoding\` to say which.`,
      );
    return WINDOWS_1252;
  }

  // Chinese and Japanese text has runs that are valid UTF-8 by chance, but few whole words.
  const wholeWords = words.filter((word) => isUtf8(Buffer.from(word, 'latin1'))).length;
  const isMixed = hasUtf8 && (isWestern || wholeWords > words.length / 5);
  const [best] = isMixed ? [] : candidates;
  if (best && spec.onDetect) {
    spec.onDetect({ encoding: best.encoding });
    warnings.push(`The text is not UTF-8. It reads as ${readings}; \`encoding\` is set to ${best.encoding}.`);
    return best.encoding;
  }
  throw new FileRefusedError(
    `Line ${await firstLineNotUtf8(path)} is not valid UTF-8` +
      (isMixed ? ', though parts of the file look like UTF-8. ' : '. ') +
      (best ? `The file may be ${readings}. ` : `The file does not read as ${WINDOWS_1252} either. `) +
      'Set `encoding` to the one that it was saved in, or save it again as UTF-8.',
  );
}

async function* transcoded(path: ByteSource, encoding: string): AsyncGenerator<string> {
  const { default: iconv } = await import('iconv-lite');
  // Files said to be Latin-1 use the euro sign and curly quotes of Windows-1252, as browsers also assume.
  const codec = /^(latin-?1|iso-?8859-1)$/i.test(encoding) ? 'windows-1252' : encoding;
  if (!iconv.encodingExists(codec)) {
    throw new FileRefusedError(
      `"${encoding}" is not a known \`encoding\`. Try one such as windows-1250 or shift_jis.`,
    );
  }
  const decoder = iconv.getDecoder(codec);
  const isUnicode = /^(utf|ucs)/i.test(encoding);
  const invalid = new FileRefusedError(
    `The file is not valid ${encoding}: it is cut short, or \`encoding\` is wrong.`,
  );
  let size = 0;
  let held = '';
  for await (const chunk of chunksOf(path)) {
    size += chunk.length;
    const text = held + decoder.write(chunk);
    held = /[\ud800-\udbff]/.test(text.slice(-1)) ? text.slice(-1) : '';
    const whole = held ? text.slice(0, -1) : text;
    if (isUnicode ? /\p{Cs}/u.test(whole) : whole.includes('\ufffd')) throw invalid;
    yield whole;
  }
  const rest = held + (decoder.end() ?? '');
  if (/[\p{Cs}\ufffd]/u.test(rest) || (/16|32/.test(encoding) && isUnicode && size % 2 === 1)) throw invalid;
  yield rest;
}
