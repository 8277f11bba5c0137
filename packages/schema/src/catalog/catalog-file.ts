import { inside } from '../parse/attributes.js';
import { type Declaration, findDeclarations } from '../parse/declarations.js';
import { readDefinition } from '../parse/read-definition.js';
import { definitionsInProtocol, isProtocolDefinition } from '../protocol/definitions.js';
import type { LimitOptions } from '../support/limits.js';

/** A file that holds a schema or a protocol. */
export interface CatalogFile {
  readonly path: string;
  /**
   * JSON text or a JSON value. For an IDL file, this is the parsed JSON, including everything that
   * the file imports.
   */
  readonly definition: unknown;
  /**
   * Set only for an IDL file. Returns the full names that the file itself declares, excluding the
   * names that it imports.
   */
  readonly ownIdlNames?: () => ReadonlySet<string>;
}

/** Finds the named types that a file defines. */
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
