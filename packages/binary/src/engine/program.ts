/**
 * V8 does not optimise a function of more than 60 KB of bytecode, and an optional long takes
 * 830 bytes to read. So a wider record is handled in parts of this many fields.
 */
export const MAX_FIELDS_PER_FUNCTION = 64;

/** Splits a record's fields into parts. */
export function inParts<T>(fields: readonly T[]): T[][] {
  const size = MAX_FIELDS_PER_FUNCTION;
  const count = Math.ceil(fields.length / size);
  return Array.from({ length: count }, (_, i) => fields.slice(i * size, (i + 1) * size));
}

/** Text from a schema enters generated code only through this, or by `Program.refer`. */
export function literal(text: string): string {
  return JSON.stringify(text);
}

/** A key in an object literal. There `"__proto__":` sets the prototype, while the computed form makes a property. */
export function propertyName(name: string): string {
  return name === '__proto__' ? `[${literal(name)}]` : literal(name);
}

/** About 300 fields' worth of source. */
const MIN_LARGE_LENGTH = 100_000;

/** JavaScript source under construction: a flat list of functions, and the values that they use. */
export class Program {
  readonly #values = new Map<unknown, string>();
  readonly #names = new Map<unknown, string>();
  /** Bodies are written from this queue, so nesting and cycles cost no stack. */
  readonly #functions: (() => string)[] = [];
  #code = '';

  /**
   * V8 takes seconds to optimise a large program. Further code should then call
   * shared functions, which are optimised already, and not write them out.
   */
  get isLarge(): boolean {
    return this.#code.length >= MIN_LARGE_LENGTH;
  }

  /** The name by which the code can reach a value. */
  refer(value: unknown): string {
    if (!this.#values.has(value)) this.#values.set(value, `ref${this.#values.size}`);
    return this.#values.get(value)!;
  }

  /** The name of the function for `key`, which is defined on first use. Its body may call it, and has a variable `x`. */
  define(key: unknown, parameters: string, body: () => string): string {
    let name = this.#names.get(key);
    if (!name) {
      name = `fn${this.#names.size}`;
      this.#names.set(key, name);
      // The parentheses make V8 compile the function at once, instead of scanning it twice.
      this.#functions.push(
        () => `const ${name} = (function (${parameters}) {\nlet x;\n${body()}\n});`,
      );
    }
    return name;
  }

  /** Compiles the program and returns the value of an expression, such as the name of one of its functions. */
  link<F>(expression: string): F {
    for (const write of this.#functions) {
      const text = write();
      this.#code += `${text}\n`;
    }
    // As constants, unlike parameters, the values are folded into optimised code.
    const constants = [...this.#values.values()].map((ref, i) => `const ${ref} = values[${i}];`);
    const source = ['"use strict";', ...constants, this.#code, `return ${expression};`];
    // eslint-disable-next-line @typescript-eslint/no-implied-eval -- this is the engine that evaluates
    const run = new Function('values', source.join('\n')) as (values: unknown[]) => F;
    return run([...this.#values.keys()]);
  }
}
