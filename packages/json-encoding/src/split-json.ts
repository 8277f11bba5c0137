import { AvroError, type LimitOptions } from '@avrokit/schema';
import { concatBytes, isBytes } from '@avrokit/schema/internal/bytes';
import { limitError, resolveLimits, warnOfUnknownOptions } from '@avrokit/schema/internal/options';
import { detectEncoding } from '@avrokit/schema/internal/text';

/** The text of one value in a file of several. */
export interface JsonPiece {
  readonly text: string;
  /** The line on which it starts, from 1. */
  readonly line: number;
}

/** Options of `splitJson`. `limits.maxBlockBytes` bounds the length of one value. */
export interface SplitJsonOptions extends LimitOptions {
  /** Give the items of an array at the top level, instead of the array. */
  readonly unwrapArrays?: boolean;
}

/**
 * Splits a stream of JSON values, on one line each or pretty-printed, in UTF-8 or UTF-16. It only
 * finds where each ends: `decodeJson` is what checks them.
 */
export async function* splitJson(
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  options: SplitJsonOptions = {},
): AsyncGenerator<JsonPiece> {
  warnOfUnknownOptions('splitJson', options, { unwrapArrays: true, limits: true });
  const splitter = new Splitter(
    options.unwrapArrays ?? false,
    resolveLimits(options.limits).maxBlockBytes,
  );
  let decoder: TextDecoder | undefined;
  let head: Uint8Array = new Uint8Array(0);

  function decode(bytes: Uint8Array, stream: boolean): string {
    const { encoding } = (decoder ??= new TextDecoder(detectEncoding(bytes), { fatal: true }));
    try {
      return decoder.decode(bytes, { stream });
    } catch {
      // The chunk may start inside a character, so a fault in its first few is passed over.
      const [before = ''] = new TextDecoder(encoding)
        .decode(bytes)
        .replace(/^\ufffd{1,3}/, '')
        .split('\ufffd');
      const line = splitter.line + before.split('\n').length - 1;
      throw new AvroError(
        'INVALID_DATA',
        `line ${line} is not valid ${encoding}; save the file as UTF-8`,
      );
    }
  }

  for await (const chunk of chunks) {
    if (!isBytes(chunk)) throw new AvroError('INVALID_ARGUMENT', 'expected chunks of bytes');
    // The encoding shows in the first two bytes.
    head = head.length > 0 ? concatBytes([head, chunk]) : chunk;
    if (!decoder && head.length < 2) continue;
    yield* splitter.push(decode(head, true));
    head = new Uint8Array(0);
  }
  yield* splitter.push(`${decode(head, false)} `);
  yield* splitter.finish();
}

/** Where the splitter is in an array that it unwraps. */
type ArrayState = 'outside' | 'opened' | 'after-item' | 'after-comma';

class Splitter {
  line = 1;
  /** The current value's text from earlier chunks, or undefined between values. */
  #pending: string | undefined;
  #startLine = 1;
  #depth = 0;
  #isInString = false;
  #isEscaped = false;
  #array: ArrayState = 'outside';
  #previous = '';

  constructor(
    private readonly unwrapsArrays: boolean,
    private readonly maxLength: number,
  ) {}

  *push(text: string): Generator<JsonPiece> {
    let start = 0;
    for (let i = 0; i < text.length; i++) {
      const character = text[i]!;
      if (
        this.#pending !== undefined &&
        this.#depth === 0 &&
        !this.#isInString &&
        /[\s,"[\]{}]/.test(character)
      ) {
        yield this.#cut(text.slice(start, i));
      }
      if (character === '\r' || (character === '\n' && this.#previous !== '\r')) this.line++;
      this.#previous = character;
      if (this.#pending === undefined) {
        if (this.#passes(character)) continue;
        this.#pending = '';
        this.#startLine = this.line;
        start = i;
      }
      if (this.#endsWith(character)) yield this.#cut(text.slice(start, i + 1));
    }
    if (this.#pending === undefined) return;
    this.#pending += text.slice(start);
    if (this.#pending.length > this.maxLength) {
      throw limitError(`the value at line ${this.#startLine}`, 'maxBlockBytes', this.maxLength);
    }
  }

  *finish(): Generator<JsonPiece> {
    if (this.#pending !== undefined) yield this.#cut('');
    if (this.#array !== 'outside') throw this.#invalid('the array is not closed');
  }

  /** Whether a character between values is only space, or punctuation of the array around them. */
  #passes(character: string): boolean {
    // Files that were joined may each have brought a byte-order mark, which \s matches.
    if (/\s/.test(character)) return true;
    const array = this.#array;
    if (array === 'outside' && character === '[' && this.unwrapsArrays) this.#array = 'opened';
    else if (character === ']' && (array === 'opened' || array === 'after-item'))
      this.#array = 'outside';
    else if (array !== 'after-item') return false;
    else if (character === ',') this.#array = 'after-comma';
    else throw this.#invalid('expected "," or "]"');
    return true;
  }

  /** Follows one character of a value, and says whether the value ends with it. */
  #endsWith(character: string): boolean {
    if (this.#isInString) {
      // No string spans lines. Ending here keeps one missing quote from swallowing the file.
      if (character === '\n') return true;
      this.#isInString = this.#isEscaped || character !== '"';
      this.#isEscaped = !this.#isEscaped && character === '\\';
      return !this.#isInString && this.#depth === 0;
    }
    if (character === '"') this.#isInString = true;
    else if (character === '{' || character === '[') this.#depth++;
    else if (character === '}' || character === ']') return --this.#depth <= 0;
    return false;
  }

  #cut(rest: string): JsonPiece {
    const text = this.#pending + rest;
    this.#pending = undefined;
    this.#depth = 0;
    this.#isInString = false;
    this.#isEscaped = false;
    if (this.#array !== 'outside') this.#array = 'after-item';
    return { text, line: this.#startLine };
  }

  #invalid(reason: string): AvroError {
    return new AvroError('INVALID_JSON', `invalid JSON at line ${this.line}: ${reason}`);
  }
}
