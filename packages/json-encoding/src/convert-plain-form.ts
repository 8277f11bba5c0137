import type { Json, SchemaNode } from '@avrokit/schema';
import { parseJson } from '@avrokit/schema/internal/json';
import { withPlainNumbers } from './exact-number.js';
import { plainFormOf } from './plain-form.js';
import { isJsonNumber, respellerOf, takesEpochNumbers } from './plain-spellings.js';
import { PrintCompiler } from './print.js';
import type { Convert } from './reading.js';

/**
 * Reads a logical value in its readable form. The plan knows base types only, so the value is first
 * put back as its base type's JSON, for `convertBase`.
 */
export function convertPlainForm(writer: SchemaNode, convertBase: Convert): Convert {
  const plain = plainFormOf(writer);
  if (!plain) return convertBase;
  const { conversion } = writer.logical!;
  const printBase = new PrintCompiler(true).compileBase(writer);
  const respell = respellerOf(writer);
  const takesNumbers = takesEpochNumbers(writer);

  /** A type with a plain form of its own knows best what that is. */
  function tryOwnForm(json: Json): unknown {
    try {
      return (
        conversion.plain && conversion.toBase(conversion.plain.fromJson(withPlainNumbers(json)))
      );
    } catch {
      return undefined;
    }
  }

  return (json, depth, reading) => {
    const isEpoch = takesNumbers && isJsonNumber(json);
    const respelled = isEpoch ? json : respell(json);
    const isAdapted = isEpoch || (typeof respelled === 'string' && respelled !== json);
    if (isAdapted && reading.tally) reading.tally.isAdapted = true;
    const own = isAdapted ? tryOwnForm(json) : undefined;
    if (isEpoch && own === undefined) return convertBase(json, depth, reading);
    const base = own ?? conversion.toBase(plain.fromJson(respelled));
    const baseJson =
      typeof base === 'object' ? parseJson(printBase(base, reading.maxDepth)) : (base as Json);
    return convertBase(baseJson, depth, reading);
  };
}
