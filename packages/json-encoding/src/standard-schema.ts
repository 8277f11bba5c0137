import type { Infer, Json, Schema, StandardSchema } from '@avrokit/schema';
import { isJsonArray, isJsonObject } from '@avrokit/schema/internal/json';
import { checkChoice, resolveLimits, warnOfUnknownOptions } from '@avrokit/schema/internal/options';
import { createPlan } from '@avrokit/schema/internal/resolution';
import { createStandardSchema } from '@avrokit/schema/internal/values';
import { ConvertCompiler } from './convert.js';
import type { DecodeJsonOptions } from './decode-json.js';
import { RoundedNumber } from './exact-number.js';

/**
 * Makes a schema a Standard Schema for plain JSON that has been parsed already, such as a request's
 * body. It gives Avro values, and reports the first problem.
 */
export function toJsonStandardSchema<S extends Schema>(
  schema: S,
  options: Pick<DecodeJsonOptions, 'unknownFields' | 'limits'> = {},
): StandardSchema<unknown, Infer<S>> {
  warnOfUnknownOptions('toJsonStandardSchema', options, { unknownFields: true, limits: true });
  checkChoice('unknownFields', options.unknownFields, ['error', 'ignore']);
  const limits = resolveLimits(options.limits);
  const convert = new ConvertCompiler(true, options.unknownFields === 'ignore').compile(
    createPlan(schema, schema),
    schema,
  );
  return createStandardSchema((json) => ({
    value: convert(withDoubts((json ?? null) as Json), 0, limits) as Infer<S>,
  }));
}

/** `JSON.parse` may have rounded a number of so many digits, so no long or decimal may take it. */
function withDoubts(json: Json): Json {
  if (typeof json === 'number') {
    const isDoubtful =
      Number.isFinite(json) && !Number.isSafeInteger(json) && Number(json.toPrecision(15)) !== json;
    return isDoubtful ? (new RoundedNumber(`${json}`) as unknown as Json) : json;
  }
  if (isJsonArray(json)) return json.map(withDoubts);
  if (!isJsonObject(json)) return json;
  const entries = Object.entries(json).filter(([, item]) => item !== undefined);
  return Object.fromEntries(entries.map(([key, item]) => [key, withDoubts(item!)]));
}
