/**
 * V8 does not optimise a function of more than 60 KB of bytecode, and reading an optional long
 * takes 830 bytes of bytecode. A wider record is therefore split into parts of this many fields.
 */
export const MAX_FIELDS_PER_FUNCTION = 64;

/** Splits a record's fields into parts. */
export function splitIntoParts<T>(fields: readonly T[]): T[][] {
  const size = MAX_FIELDS_PER_FUNCTION;
  const count = Math.ceil(fields.length / size);
  return Array.from({ length: count }, (_, i) => fields.slice(i * size, (i + 1) * size));
}

/**
 * Quotes text. Text from a schema may enter generated code only through this function or through
 * `Program.refer`.
 */
export function literal(text: string): string {
  return JSON.stringify(text);
}

/**
 * Returns the source of a key in an object literal. `__proto__` needs the computed form, because
 * `"__proto__":` sets the prototype instead of creating a property.
 */
export function propertyName(name: string): string {
  return name === '__proto__' ? `[${literal(name)}]` : literal(name);
}

/** The length of the source for about 300 fields. */
const MIN_LARGE_LENGTH = 100_000;

/** JavaScript source under construction: a flat list of functions, and the values that they use. */
export class Program {
  readonly #values = new Map<unknown, string>();
  readonly #names = new Map<unknown, string>();
  /** Function bodies are generated from this queue, so nested and recursive types use no stack. */
  readonly #functions: (() => string)[] = [];
  #code = '';

  /**
   * V8 takes seconds to optimise a large program. Once the program is large, further code should
   * call shared functions, which are already optimised, instead of inlining them.
   */
  get isLarge(): boolean {
    return this.#code.length >= MIN_LARGE_LENGTH;
  }

  /** Returns the name by which the generated code can refer to a value. */
  refer(value: unknown): string {
    if (!this.#values.has(value)) this.#values.set(value, `ref${this.#values.size}`);
    return this.#values.get(value)!;
  }

  /**
   * Returns the name of the function for `key`, and defines the function on first use. The body may
   * be recursive, and may use the temporary variable `x`.
   */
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

  /** Compiles the program, and returns the value of an expression such as a function's name. */
  link<F>(expression: string): F {
    for (const write of this.#functions) {
      const text = write();
      this.#code += `${text}\n`;
    }
    // V8 folds constants into optimised code, which it cannot do with parameters.
    const constants = [...this.#values.values()].map((ref, i) => `const ${ref} = values[${i}];`);
    const source = ['"use strict";', ...constants, this.#code, `return ${expression};`];
    // eslint-disable-next-line @typescript-eslint/no-implied-eval -- this is the engine that evaluates
    const run = new Function('values', source.join('\n')) as (values: unknown[]) => F;
    return run([...this.#values.keys()]);
  }
}
