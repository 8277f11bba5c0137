import { AvroError } from '@avrokit/schema';
import { lineAndColumn } from '@avrokit/schema/internal/text';

/** A file's text, and the path that error messages show for it. */
export interface IdlSource {
  /** The path also identifies the file: each path is imported only once. */
  readonly path: string;
  readonly text: string;
}

/**
 * Finds the file that an import statement in the file `from` refers to. It returns undefined if
 * there is no such file.
 */
export type ImportResolver = (specifier: string, from: string) => IdlSource | undefined;

export interface Position {
  readonly source: IdlSource;
  readonly offset: number;
}

/**
 * Creates an error that starts with `file:line:column`. Its code is `INVALID_IDL`, except that a
 * `LIMIT_EXCEEDED` error keeps its code.
 */
export function errorAt({ source, offset }: Position, problem: string | AvroError): AvroError {
  const { line, column } = lineAndColumn(source.text, offset);
  const cause = typeof problem === 'string' ? undefined : problem;
  const code = cause?.code === 'LIMIT_EXCEEDED' ? cause.code : 'INVALID_IDL';
  const reason = `${source.path}:${line}:${column}: ${cause?.reason ?? (problem as string)}`;
  return new AvroError(code, reason, { offset, cause });
}
