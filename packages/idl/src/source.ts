import { AvroError } from '@avrokit/schema';
import { lineAndColumn } from '@avrokit/schema/internal/text';

/** A file's text, and the name that errors give it. */
export interface IdlSource {
  /** Also its identity: a path is imported only once. */
  readonly path: string;
  readonly text: string;
}

/** Finds what an import statement in the file `from` names. It returns nothing if there is no such file. */
export type ImportResolver = (specifier: string, from: string) => IdlSource | undefined;

export interface Position {
  readonly source: IdlSource;
  readonly offset: number;
}

/** Says where an error is, as `file:line:column`. A passed limit keeps its code. */
export function errorAt({ source, offset }: Position, fault: string | AvroError): AvroError {
  const { line, column } = lineAndColumn(source.text, offset);
  const cause = typeof fault === 'string' ? undefined : fault;
  const code = cause?.code === 'LIMIT_EXCEEDED' ? cause.code : 'INVALID_IDL';
  const reason = `${source.path}:${line}:${column}: ${cause?.reason ?? (fault as string)}`;
  return new AvroError(code, reason, { offset, cause });
}
