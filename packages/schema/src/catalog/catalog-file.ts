import { inside } from '../parse/attributes.js';
import { type Declaration, findDeclarations } from '../parse/declarations.js';
import { readDefinition } from '../parse/read-definition.js';
import { definitionsInProtocol, isProtocolDefinition } from '../protocol/definitions.js';
import type { LimitOptions } from '../support/limits.js';

/** A file that holds a schema or a protocol. */
export interface CatalogFile {
  readonly path: string;
  /** JSON text or a JSON value. For IDL it is the parsed result, with all that the file imports. */
  readonly definition: unknown;
  /** For IDL only: gives the full names that the file's own text declares, without its imports. */
  readonly ownIdlNames?: () => ReadonlySet<string>;
}

/** The named types that a file defines. */
export function declarationsIn(
  { path, definition }: CatalogFile,
  { limits }: LimitOptions,
): Declaration[] {
  const json = readDefinition(definition, { lenient: true, limits });
  const { types, namespace } = isProtocolDefinition(json)
    ? definitionsInProtocol(json)
    : { types: json, namespace: '' };
  return findDeclarations(types, namespace, inside(undefined, path));
}
