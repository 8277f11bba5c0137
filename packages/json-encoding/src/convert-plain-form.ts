import type { Json, SchemaNode } from '@avrokit/schema';
import { parseJson } from '@avrokit/schema/internal/json';
import type { Convert } from './convert-context.js';
import { withPlainNumbers } from './exact-number.js';
import { plainFormOf } from './plain-form.js';
import { isJsonNumber, normalizerOf, takesEpochNumbers } from './plain-spellings.js';
import { PrintCompiler } from './print.js';

/**
 * Reads a logical value from its readable form. The plan only knows base types, so the value is
 * first converted to the JSON of its base type and then passed to `convertBase`.
 */
export function convertPlainForm(writer: SchemaNode, convertBase: Convert): Convert {
  const plain = plainFormOf(writer);
  if (!plain) return convertBase;
  const { conversion } = writer.logical!;
  const printBase = new PrintCompiler(true).compileBase(writer);
  const normalize = normalizerOf(writer);
  const takesNumbers = takesEpochNumbers(writer);

  /**
   * If the logical type defines its own plain form, it gets the first chance to parse the original
   * JSON. Returns undefined if it has no such form or rejects the JSON.
   */
  function tryOwnForm(json: Json): unknown {
    try {
      return (
        conversion.plain && conversion.toBase(conversion.plain.fromJson(withPlainNumbers(json)))
      );
    } catch {
      return undefined;
    }
  }

  return (json, depth, context) => {
    const isEpoch = takesNumbers && isJsonNumber(json);
    const normalized = isEpoch ? json : normalize(json);
    const isAdapted = isEpoch || (typeof normalized === 'string' && normalized !== json);
    if (isAdapted && context.cost) context.cost.isAdapted = true;
    const own = isAdapted ? tryOwnForm(json) : undefined;
    if (isEpoch && own === undefined) return convertBase(json, depth, context);
    const base = own ?? conversion.toBase(plain.fromJson(normalized));
    const baseJson =
      typeof base === 'object' ? parseJson(printBase(base, context.maxDepth)) : (base as Json);
    return convertBase(baseJson, depth, context);
  };
}
