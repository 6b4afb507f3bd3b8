import { hash } from 'node:crypto';
import {
  CLOSE_ARRAY,
  CLOSE_OBJECT,
  OPEN_ARRAY,
  OPEN_OBJECT,
  QUOTE,
  skipSpacing,
  stringEnd,
  wordEnd,
} from '../files/json/tokens.ts';

/**
 * A hash of valid JSON that ignores the order of keys, spacing, escapes and a fraction's trailing zeros.
 * Silver's rows are keyed on it, so a change here would let a redelivered event count twice.
 */
export function digestOf(json: string): string {
  return hash('sha256', new CanonicalJson(json).value()).slice(0, 32);
}

/** Spells JSON in one way. A string is marked `s`. A number is a string marked `n`, so no digit is rounded away. */
class CanonicalJson {
  private at = 0;
  private readonly hasEscapes: boolean;

  constructor(private readonly json: string) {
    this.hasEscapes = json.includes('\\');
  }

  value(): string {
    const first = this.peek();
    if (first === QUOTE) return `"s${this.restOfString()}`;
    if (first === OPEN_OBJECT) return this.object();
    if (first === OPEN_ARRAY) return this.array();
    const start = this.at;
    this.at = wordEnd(this.json, start);
    const word = this.json.slice(start, this.at);
    return word === 'true' || word === 'false' || word === 'null' ? word : `"n${withoutTrailingZeros(word)}"`;
  }

  private array(): string {
    const items: string[] = [];
    while (this.hasMore(CLOSE_ARRAY)) items.push(this.value());
    return `[${items}]`;
  }

  private object(): string {
    const members: { key: string; value: string }[] = [];
    while (this.hasMore(CLOSE_OBJECT)) {
      const key = this.restOfString();
      this.at = skipSpacing(this.json, this.at) + 1;
      members.push({ key, value: this.value() });
    }
    members.sort((a, b) => (a.key < b.key ? -1 : a.key === b.key ? 0 : 1));
    let text = '';
    for (let index = 0; index < members.length; index++) {
      const { key, value } = members[index] as (typeof members)[number];
      // Of a repeated key, the last value counts.
      if (members[index + 1]?.key !== key) text += `${text ? ',"s' : '"s'}${key}:${value}`;
    }
    return `{${text}}`;
  }

  /** Steps over an opening bracket or a comma to the next item, or else over the closing bracket. */
  private hasMore(closing: number): boolean {
    if (this.peek() !== closing) this.at++;
    const next = this.peek();
    if (next !== closing && !Number.isNaN(next)) return true;
    this.at++;
    return false;
  }

  /** The string that opens here, less its first quote. */
  private restOfString(): string {
    const start = this.at;
    this.at = stringEnd(this.json, start);
    return this.hasEscapes
      ? JSON.stringify(JSON.parse(this.json.slice(start, this.at))).slice(1)
      : this.json.slice(start + 1, this.at);
  }

  private peek(): number {
    this.at = skipSpacing(this.json, this.at);
    return this.json.charCodeAt(this.at);
  }
}

function withoutTrailingZeros(number: string): string {
  return number.endsWith('0') && /^-?\d+\.\d+$/.test(number)
    ? number.replace(/\.0+$|(?<=[1-9])0+$/, '')
    : number;
}
