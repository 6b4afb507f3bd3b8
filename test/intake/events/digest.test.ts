import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { Random } from '../../../samples/random.ts';
import { digestOf } from '../../../shared/intake/events/digest.ts';
import { membersOf } from '../../../shared/intake/files/json/members.ts';

/** A value as it is sent, without its spacing, and as it is hashed. */
interface Spellings {
  sent: string;
  compact: string;
  canonical: string;
}

const texts = [
  '',
  'a',
  'a b',
  'a!',
  'é',
  '"',
  '\\',
  '\\"',
  '{[,:]}',
  '\n',
  '😀',
  '\uffff',
  '10',
  '9',
  '__proto__',
];
const numbers = { '0': '0', '-0.0': '-0', '100': '100', '1.50': '1.5', '10.00': '10', '1.0E+10': '1.0E+10' };

function randomValue(random: Random, depth: number, kind = random.between(0, depth > 0 ? 4 : 2)): Spellings {
  const gap = () => random.pick(['', '', '', ' ', '\t\r\n']);
  const text = (): Spellings => {
    const plain = JSON.stringify(random.pick(texts));
    const sent = random.chance(0.1) ? plain.replace('é', '\\u00e9').replace(/^"a/, '"\\u0061') : plain;
    return { sent, compact: sent, canonical: `"s${plain.slice(1)}` };
  };
  if (kind === 0) return text();
  if (kind <= 2) {
    const word = random.pick(kind === 1 ? Object.keys(numbers) : ['true', 'false', 'null']);
    return { sent: word, compact: word, canonical: kind === 1 ? `"n${numbers[word]}"` : word };
  }
  const items = Array.from({ length: random.between(0, 4) }, () => [text(), randomValue(random, depth - 1)]);
  const spell = (form: 'sent' | 'compact', space: () => string) => {
    const padded = (part: Spellings) => space() + part[form] + space();
    const inner = items.map((item) => (kind === 3 ? item.slice(1) : item).map(padded).join(':'));
    return kind === 3 ? `[${inner}${space()}]` : `{${inner}${space()}}`;
  };
  const lastOfEach = new Map(items.map(([key, value]) => [key.canonical, value.canonical]));
  const canonical =
    kind === 3
      ? `[${items.map(([, value]) => value.canonical)}]`
      : `{${[...lastOfEach].map((member) => member.join(':')).sort()}}`;
  return { sent: spell('sent', gap), compact: spell('compact', () => ''), canonical };
}

test("an event's digest is the hash of its canonical spelling, however it was sent", () => {
  const random = new Random(21);
  for (let turn = 0; turn < 2000; turn++) {
    const { sent, canonical } = randomValue(random, 3, 4);
    const expected = createHash('sha256').update(canonical).digest('hex').slice(0, 32);
    expect(digestOf(` ${sent} `), sent).toBe(expected);
  }
});

test('digests stay those that earlier releases stored', () => {
  expect(digestOf('{"b": [1.50, null, {"z": true, "a b": "\\u00e9"}], "a": "x", "a!": -2e3}')).toBe(
    'ea51c271988b87abecc75802faeff222',
  );
});

test('a member is cut from the text whatever stands around and within it', () => {
  const random = new Random(22);
  for (let turn = 0; turn < 2000; turn++) {
    const [key, nested] = [randomValue(random, 0, 0), randomValue(random, 3, random.between(3, 4))];
    const { keys, values } = membersOf(
      ` { ${key.sent} : ${nested.sent} ,"n":1.50 , "s":${key.sent},"z":null}\t`,
    );
    const decoded = JSON.parse(key.sent);
    expect([keys, values], nested.sent).toEqual([
      [decoded, 'n', 's', 'z'],
      [
        { kind: 'string', text: nested.compact, isNested: true },
        { kind: 'number', text: '1.50' },
        { kind: 'string', text: decoded },
        undefined,
      ],
    ]);
  }
});
