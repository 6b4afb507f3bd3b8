import iconv from 'iconv-lite';
import { detectAll } from 'jschardet';

/** One way to read a file's bytes. */
export interface EncodingCandidate {
  /** As `config.encoding` takes it. */
  encoding: string;
  /** A word of the file, read in this way. */
  example: string;
  confidence: number;
}

export interface EncodingVerdict {
  /** Whether the text may be taken for Windows-1252 without asking. */
  isWestern: boolean;
  /** The readings that give plausible text, likeliest first. No two give the same text. */
  candidates: EncodingCandidate[];
}

export const WINDOWS_1252 = 'Windows-1252';

/** The detector's name for each encoding that is considered, and ours. Of two that give one text, the first is named. */
const encodings = new Map([
  ['windows-1252', WINDOWS_1252],
  ...[1250, 1251, 1253, 1254, 1255, 1256, 1257].map((page): [string, string] => [
    `windows-${page}`,
    `windows-${page}`,
  ]),
  ['iso-8859-2', 'iso-8859-2'],
  ['koi8-r', 'koi8-r'],
  ['ibm866', 'cp866'],
  ['cp850', 'cp850'],
  ['macroman', 'macintosh'],
  ['cp874', 'windows-874'],
  ['cp932', 'shift_jis'],
  ['shift_jis', 'shift_jis'],
  ['euc-jp', 'euc-jp'],
  ['gb18030', 'gb18030'],
  ['big5', 'big5'],
  ['cp949', 'euc-kr'],
  ['euc-kr', 'euc-kr'],
]);

/** The accented letters of Western languages. Icelandic is left out, since Turkish text would pass for it. */
const westernAlphabets = [
  'äöüßé',
  'àâæçéèêëîïôœùûüÿ',
  'áéíñóúü',
  'áàâãçéêíóôõúü',
  'àèéìíòóùúçïü',
  'æøåéäöü',
].map((letters) => new RegExp(`^[\\P{L}a-zªºµ${letters}]*$`, 'u'));

/**
 * By what factor another encoding must lead to rule Windows-1252 out. The detector's scores of short texts are
 * noisy, so text that is nearly all in one Western alphabet gets the benefit of the doubt.
 */
const decisiveLead = { oneAlphabet: 3, otherwise: 1.25 };
const MAX_GARBLED_SHARE = 0.1;

/** What a wrong code page makes of a word. */
const garbled = [
  /[\ufffd\p{Cc}\p{Co}\u2500-\u259f]/u,
  // Letters of two alphabets, as in "Cittа" with a Cyrillic last letter.
  /[a-zA-Z][\p{sc=Cyrl}\p{sc=Grek}\p{sc=Hebr}\p{sc=Arab}\p{sc=Thai}]|[\p{sc=Cyrl}\p{sc=Hebr}\p{sc=Arab}][a-zA-Z]/u,
  // A sign among letters, as in "Bia³ystok".
  /\p{Ll}[¡-¬¯-³¶¸¹¼-¿÷‚„”†‡ˆ‰˜ƒ]\p{Ll}|[£¥¯]\p{Ll}{2}/u,
  // A small letter and then an accented capital, as in "ódŸ".
  /\p{Ll}{2}(?![A-Z])\p{Lu}(?!\p{Ll}{2})/u,
  // No Latin alphabet has words of accented letters alone.
  /(?:(?![a-zA-Z])\p{sc=Latn}){5}/u,
];

/** Judges the encoding of a file that is not Unicode from its words that are not ASCII, given as byte text. */
export function detectEncoding(words: string[]): EncodingVerdict {
  const telling = words.filter(isTelling);
  // Spaces between the words would make Chinese look like Korean.
  const sample = Buffer.from((telling.length > 0 ? telling : words).join(','), 'latin1');
  const scores = new Map(
    detectAll(sample, { minimumThreshold: 0, detectEncodings: [...encodings.keys()] })
      .toReversed()
      .map(({ encoding, confidence }) => [encodings.get(encoding?.toLowerCase() ?? ''), confidence]),
  );
  const westernWords = iconv.decode(sample, WINDOWS_1252).split(',');
  const byText = new Map<string, EncodingCandidate>();
  for (const encoding of encodings.values()) {
    const text = iconv.decode(sample, encoding);
    const decoded = text.split(',');
    const faults = decoded.filter((word) => garbled.some((pattern) => pattern.test(word)));
    if (faults.length > MAX_GARBLED_SHARE * decoded.length) continue;
    const example = exampleOf(decoded, westernWords);
    const candidate = byText.get(text) ?? { encoding, example, confidence: 0 };
    // The detector skips a short text that is nearly all kana, which no other encoding gives by chance.
    const floor = encoding === 'shift_jis' && /[\u3041-\u30fc]{3}/.test(text) ? 0.1 : 0;
    candidate.confidence = Math.max(candidate.confidence, scores.get(encoding) ?? 0, floor);
    byText.set(text, candidate);
  }
  const ranked = [...byText.values()].sort((a, b) => b.confidence - a.confidence);
  const best = ranked[0]?.confidence ?? 0;
  const western = ranked.find(({ encoding }) => encoding === WINDOWS_1252);
  const isOneAlphabet = westernAlphabets.some(
    (alphabet) =>
      westernWords.filter((word) => alphabet.test(word.toLowerCase())).length >= 0.8 * westernWords.length,
  );
  const lead = decisiveLead[isOneAlphabet ? 'oneAlphabet' : 'otherwise'];
  if (western && telling.length === 0) return { isWestern: true, candidates: [western] };
  return {
    isWestern: western !== undefined && best <= lead * western.confidence,
    candidates: ranked.filter((one) => one === western || one.confidence > best / 3).slice(0, 4),
  };
}

/** "£840", "°C", "cm³" and curly quotes say nothing about a language, and mislead the detector. */
function isTelling(word: string): boolean {
  const letters = word.replace(
    /[\x80\x84\x85\x91-\x97\x99\xa0\xab\xae\xb0\xbb]|^[a-z]{1,2}[\xb2\xb3]$/gi,
    '',
  );
  return /[\x80-\xff]/.test(letters) && /[a-zA-Z\x80-\xff]{3}/.test(word);
}

/** A word that tells this reading from the Western one, if any does. */
function exampleOf(words: string[], western: string[]): string {
  return (
    words.find((word, at) => word !== western[at]) ?? words.toSorted((a, b) => b.length - a.length)[0] ?? ''
  );
}
