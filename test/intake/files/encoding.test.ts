import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { read, refusal } from './reader.ts';

const latin1 = (text: string): Buffer => Buffer.from(text, 'latin1');

test('Windows-1252 is noticed from one byte on the last line of a large file', async () => {
  const file = iconv.encode(`a;b\n${'1;a plain cell of some length\n'.repeat(50_000)}2;„Gruß“ 5 €`, 'cp1252');
  const { lines, readAs } = await read(file, ['a', 'b']);
  expect(lines.at(-1)).toEqual([50_002, '2', '„Gruß“ 5 €']);
  expect(readAs).toBe('CSV, Windows-1252, semicolons, header on line 1');
});

test.each(['utf8', 'utf16le'])('a character may straddle two chunks of %s', async (encoding) => {
  const cell = '😀'.repeat(600_000);
  expect((await read(Buffer.from(`\ufeffa\n${cell}`, encoding), ['a'])).cells[0][0] === cell).toBe(true);
});

test('a named encoding is used, unless a byte order mark says otherwise', async () => {
  const config = { encoding: 'shift_jis' };
  expect((await read(iconv.encode('a\n表示', 'shift_jis'), ['a'], { config })).cells).toEqual([['表示']]);
  expect((await read('\ufeffa\n表示', ['a'], { config })).cells).toEqual([['表示']]);
});

test.each([
  [
    'UTF-8 with one odd byte',
    latin1('a\ncaf\xc3\xa9\ncaf\xe9\n'),
    {},
    /Line 3 is not valid UTF-8.*`encoding`/,
  ],
  ['Cyrillic', iconv.encode('a\nМосква', 'cp1251'), {}, /`encoding`/],
  ['a wrong encoding', latin1('a\ncaf\xe9'), { encoding: 'utf-8' }, /Line 2 is not valid UTF-8/],
  ['an unknown encoding', 'a\n1', { encoding: 'klingon' }, /"klingon" is not a known/],
  ['half a character', Buffer.from('\ufeffa\n12', 'utf16le').subarray(0, -1), {}, /cut short/],
])('%s is refused rather than garbled', async (_, file, config, cause) => {
  expect(await refusal(file, ['a'], { config })).toMatch(cause);
});

const places = {
  'windows-1250': ['Świnoujście', 'Płock', 'Wałbrzych', 'Dąbrowa Górnicza'],
  'windows-1251': ['Пловдив', 'Самара', 'Харків'],
  'koi8-r': ['Самара', 'Воронеж', 'Омск'],
  'windows-1254': ['Eskişehir', 'Muğla', 'Balıkesir', 'İzmir'],
  shift_jis: ['東京都', 'さいたま市', '横浜市'],
  gb18030: ['北京市', '上海市', '广州市'],
  big5: ['臺北市', '高雄市', '新竹縣'],
};

test.each(Object.entries(places))(
  '%s is named in the refusal, and taken by a draft',
  async (encoding, names) => {
    const file = iconv.encode(`town;n\n${names.map((name) => `${name};1\n`).join('')}`, encoding);
    expect(await refusal(file)).toMatch(new RegExp(`may be ${encoding} \\("${names[0]}"\\).*\`encoding\``));
    const keys = {};
    const { cells } = await read(file, [], { onDetect: (found) => Object.assign(keys, found) });
    expect([keys, cells.map(([name]) => name)]).toEqual([{ encoding }, names]);
  },
);

test.each([
  'Tromsø Ålesund Bodø',
  'Besançon Nîmes Sète',
  'Logroño Cádiz',
  'Forlì Cantù',
  '£5 9°C m³ ½',
  'Gießen',
])('%s is read as Windows-1252 unasked', async (text) =>
  expect((await read(iconv.encode(`a\n${text}`, 'cp1252'), ['a'])).cells).toEqual([[text]]),
);

test('a UTF-8 file is not garbled by the encoding of the files before it', async () => {
  expect(await read('a\nPłock', ['a'], { config: { encoding: 'windows-1250' } })).toMatchObject({
    cells: [['Płock']],
    warnings: [expect.stringMatching(/is UTF-8/)],
  });
});
