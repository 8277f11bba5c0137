/** TypeScript's keywords, and the names that the generated code itself uses. */
const RESERVED = `abstract any arguments as asserts async await bigint boolean break case catch class const
  continue debugger declare default delete do else enum eval export extends false finally for from function
  globalThis if implements import in infer instanceof interface intrinsic is keyof let namespace never new null
  number object of package private protected public readonly return satisfies static string super switch symbol
  this throw true try type typeof undefined unique unknown var void while with yield
  Date Uint8Array Object avro ipc logicalTypes options definitions`;

/** Allocates valid identifiers that are unique within a module. */
export class Identifiers {
  readonly #taken = new Set(RESERVED.split(/\s+/));

  /**
   * Returns a valid identifier based on `wanted`, and reserves it with each of the suffixes.
   * Underscores are appended until all of those names are free.
   */
  claim(wanted: string, suffixes: readonly string[]): string {
    let name = wanted.replace(/[^\p{ID_Continue}]/gu, '_').replace(/^(?![\p{ID_Start}_])/u, '_');
    while (suffixes.some((suffix) => this.#taken.has(name + suffix))) name += '_';
    for (const suffix of suffixes) this.#taken.add(name + suffix);
    return name;
  }
}
