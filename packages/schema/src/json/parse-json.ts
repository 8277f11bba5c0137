import { quote } from '../support/describe.js';
import { AvroError } from '../support/error.js';
import { withHints } from '../support/hints.js';
import { limitError, type LimitOptions, resolveLimits } from '../support/limits.js';
import { setOwn } from '../support/objects.js';
import { lineAndColumn } from '../support/text.js';
import type { Json } from './json.js';
import { setSpelling } from './spellings.js';

/** Options of `parseJson`. */
export interface ParseJsonOptions extends LimitOptions {
  /** Allow comments, and NaN and the infinities as bare words, which Python writes. */
  readonly lenient?: boolean;
}

/** What the packages ask of `parseJson` besides. */
export interface NumberOptions {
  /** Keep how each number was written, for `stringifyJson`. */
  readonly keepsSpellings?: boolean;
  /** Makes the value of each number from its text. NaN and the infinities may then be bare words. */
  readonly readNumber?: (text: string) => Json;
}

/** 2^53 has 16 digits and starts with a 9. Without such a number, `JSON.parse` loses nothing. */
const LONG_INTEGER = /(?<![\d."])(?:9\d{15}|\d{17})/;

/** A member that may be printed otherwise than it was written. */
const SPELLED_NUMBER = /[:,[]\s*(?:-0|-?\d+[.eE])/;

const SPACE = /[ \t\r\n]*/y;
const COMMENT = /\/\/.*|\/\*[^]*?\*\//y;
const WORD = /true|false|null/y;
const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
const SPECIAL_NUMBER = /NaN|-?Infinity/y;
/** No double has more digits than this, and BigInt is slow on very long ones. */
const EXACT_INTEGER = /^-?\d{16,309}$/;

/** Parses JSON, keeping integers past 2^53 exact. A syntax error gives its line and column. */
export function parseJson(text: string, options: ParseJsonOptions & NumberOptions = {}): Json {
  const { maxDepth } = resolveLimits(options.limits);
  const needsTexts = options.readNumber || (options.keepsSpellings && SPELLED_NUMBER.test(text));
  if (!needsTexts && !LONG_INTEGER.test(text) && !mayBeTooDeep(text, maxDepth)) {
    try {
      return JSON.parse(text) as Json;
    } catch {
      // The parser below accepts the text leniently, or words the error alike on every runtime.
    }
  }
  return new JsonParser(text, options, maxDepth).parse();
}

/** The value of a number's text: a bigint for an integer past 2^53. */
export function readNumber(text: string): number | bigint {
  const value = Number(text);
  return EXACT_INTEGER.test(text) && !Number.isSafeInteger(value) ? BigInt(text) : value;
}

/** One level of a schema is up to four of JSON, and a default may add more. Callers count exactly. */
const JSON_LEVELS_PER_LEVEL = 8;
/** A shorter text cannot do harm, however deep it is. */
const MIN_HARMFUL_LENGTH = 1024 * 1024;

/** `JSON.parse` would build millions of levels. This finds that out first. */
function mayBeTooDeep(text: string, maxDepth: number): boolean {
  if (text.length < MIN_HARMFUL_LENGTH) return false;
  for (let i = 0, depth = 0, isInString = false; i < text.length; i++) {
    const character = text[i];
    if (character === '\\') i++;
    else if (character === '"') isInString = !isInString;
    else if (isInString) continue;
    else if (character === ']' || character === '}') depth--;
    else if ((character === '[' || character === '{') && ++depth > JSON_LEVELS_PER_LEVEL * maxDepth)
      return true;
  }
  return false;
}

interface OpenValue {
  readonly value: Json[] | Record<string, Json>;
  key: string;
}

/** Keeps its own stack, so no depth of nesting overflows the runtime's. */
class JsonParser {
  #offset = 0;
  readonly #text: string;
  readonly #options: ParseJsonOptions & NumberOptions;
  readonly #maxDepth: number;

  constructor(text: string, options: ParseJsonOptions & NumberOptions, maxDepth: number) {
    this.#text = text;
    this.#options = options;
    this.#maxDepth = maxDepth;
  }

  parse(): Json {
    const open: OpenValue[] = [];
    for (;;) {
      if (open.length > JSON_LEVELS_PER_LEVEL * this.#maxDepth) {
        throw limitError('the nesting of the JSON', 'maxDepth', this.#maxDepth, this.#offset);
      }
      let value = this.#startValue(open);
      while (value !== undefined) {
        if (open.length === 0) return this.#peek() ? this.#fail('the end of the text') : value;
        value = this.#addToParent(open, value);
      }
    }
  }

  /** Returns a whole value, or opens an array or object whose first item comes next. */
  #startValue(open: OpenValue[]): Json | undefined {
    if (this.#take('[')) {
      if (this.#take(']')) return [];
      open.push({ value: [], key: '' });
    } else if (this.#take('{')) {
      if (this.#take('}')) return {};
      open.push({ value: {}, key: this.#key() });
    } else return this.#peek() === '"' ? this.#string() : this.#word(open.at(-1));
    return undefined;
  }

  /** Returns the parent if `item` was its last. */
  #addToParent(open: OpenValue[], item: Json): Json | undefined {
    const { value, key } = open.at(-1)!;
    const isArray = Array.isArray(value);
    if (isArray) value.push(item);
    else setOwn(value, key, item);
    const end = isArray ? ']' : '}';
    if (this.#take(end)) return open.pop()!.value;
    if (!this.#take(',')) this.#fail(`"," or "${end}"`);
    if (!isArray) open.at(-1)!.key = this.#key();
    return undefined;
  }

  #key(): string {
    const key = this.#peek() === '"' ? this.#string() : this.#fail('a key in double quotes');
    return this.#take(':') ? key : this.#fail('":"');
  }

  #string(): string {
    const text = this.#text;
    const offset = this.#offset;
    let end = offset + 1;
    while (end < text.length && text[end] !== '"') end += text[end] === '\\' ? 2 : 1;
    try {
      const string = JSON.parse(text.slice(offset, end + 1)) as string;
      this.#offset = end + 1;
      return string;
    } catch {
      return this.#fail('a closed string with valid escapes');
    }
  }

  #word(parent: OpenValue | undefined): Json {
    const { lenient, keepsSpellings, readNumber: readOwn } = this.#options;
    const text = this.#match(NUMBER);
    if (!text) {
      const special = (lenient || readOwn) && this.#match(SPECIAL_NUMBER);
      return special
        ? Number(special)
        : (JSON.parse(this.#match(WORD) || this.#fail('a value')) as Json);
    }
    if (keepsSpellings && parent) {
      const { value, key } = parent;
      const isSpelled = text !== `${readNumber(text)}`;
      if (isSpelled) setSpelling(value, Array.isArray(value) ? `${value.length}` : key, text);
    }
    return (readOwn ?? readNumber)(text);
  }

  #take(character: string): boolean {
    const found = this.#peek() === character;
    if (found) this.#offset++;
    return found;
  }

  #peek(): string | undefined {
    do this.#match(SPACE);
    while (this.#options.lenient && this.#match(COMMENT));
    return this.#text[this.#offset];
  }

  #match(pattern: RegExp): string {
    pattern.lastIndex = this.#offset;
    const found = pattern.exec(this.#text)?.[0] ?? '';
    this.#offset += found.length;
    return found;
  }

  #fail(expected: string): never {
    const text = this.#text;
    const offset = this.#offset;
    const { line, column } = lineAndColumn(text, offset);
    const got = offset < text.length ? quote(text.slice(offset, offset + 12)) : 'the end';
    const words = ` at line ${line}, column ${column}`;
    const reason = `invalid JSON${words}: expected ${expected}, got ${got}`;
    const error = new AvroError('INVALID_JSON', reason, { offset });
    throw withHints(error, { position: words });
  }
}
