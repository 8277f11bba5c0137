/** The words of the language, and the names that generated code itself uses. */
const RESERVED = `abstract any arguments as asserts async await bigint boolean break case catch class const
  continue debugger declare default delete do else enum eval export extends false finally for from function
  globalThis if implements import in infer instanceof interface intrinsic is keyof let namespace never new null
  number object of package private protected public readonly return satisfies static string super switch symbol
  this throw true try type typeof undefined unique unknown var void while with yield
  Date Uint8Array Object avro ipc logicalTypes options definitions`;

/** Hands out identifiers that are valid and clash with nothing. */
export class Identifiers {
  readonly #taken = new Set(RESERVED.split(/\s+/));

  /** Takes the nearest free identifier to `wanted`, with the given endings. */
  claim(wanted: string, suffixes: readonly string[]): string {
    let name = wanted.replace(/[^\p{ID_Continue}]/gu, '_').replace(/^(?![\p{ID_Start}_])/u, '_');
    while (suffixes.some((suffix) => this.#taken.has(name + suffix))) name += '_';
    for (const suffix of suffixes) this.#taken.add(name + suffix);
    return name;
  }
}
