import { splitJson } from '@avrokit/json-encoding';
import { definitionOf, ObservedShape } from '@avrokit/json-encoding/internal';
import {
  AvroError,
  type Json,
  type JsonObject,
  parseSchema,
  stringifySchema,
} from '@avrokit/schema';
import { warnOnce } from '@avrokit/schema/internal/errors';
import { isJsonArray, parseJson, readNumber } from '@avrokit/schema/internal/json';
import { isLong } from '@avrokit/schema/internal/numbers';
import type { Command } from '../command.js';
import { prettySchema } from '../definitions/pretty-schema.js';
import { withFileName, withFileNameEach } from '../errors/file-error.js';
import { toLineError } from '../input/json-values.js';
import { lookAhead } from '../input/look-ahead.js';
import { print } from '../terminal/print.js';

/** Matches a number such as `1.0` or `1e3`, which looks like an integer after it is parsed. */
const WHOLE_DOUBLE = /\d(\.0+(?!\d)|[eE][+-]?\d+\s*([,\]}]|$))/;

export const infer: Command = {
  summary: 'Print a schema that holds some JSON records, for fromjson --plain.',
  usage: 'INPUT...',
  flags: { name: { value: 'NAME', help: 'The name of the outermost record. Default: Record.' } },
  examples: ['--name shop.User users.json'],
  async run(args) {
    const { limits } = args;
    const { maxDepth } = limits;
    const shape = new ObservedShape();
    const readKind = (text: string): Json => (/[.eE]/.test(text) ? 0.5 : readNumber(text));
    let unwrapArrays: boolean | undefined;
    for (const path of args.positionals) {
      const [areArraysRecords, chunks] = await lookAhead(path, hasArraysAsRecords);
      unwrapArrays ??= !areArraysRecords;
      for await (const piece of withFileNameEach(
        path,
        splitJson(chunks, { limits, unwrapArrays }),
      )) {
        warnOfHugeInteger(piece.text);
        try {
          shape.add(
            parseJson(piece.text, {
              limits,
              readNumber: WHOLE_DOUBLE.test(piece.text) ? readKind : undefined,
            }),
            0,
            maxDepth,
          );
        } catch (error) {
          throw toLineError(path, piece, error);
        }
      }
    }
    const definition = await withFileName(args.positionals[0]!, () =>
      definitionOf(shape, args.text('name')),
    );
    const schema = parseSchema(shape.items && unwrapArrays ? wrapInArray(definition) : definition, {
      limits,
    });
    await print(`${prettySchema(stringifySchema(schema), args)}\n`);
  },
};

/** If the first array is longer than this, its items are treated as the records. */
const MAX_ROW_BYTES = 1024 * 1024;

/**
 * Whether each top-level array is one record. That is assumed if the input starts with an array and
 * another value follows it.
 */
async function hasArraysAsRecords(chunks: AsyncIterable<Uint8Array>): Promise<boolean> {
  let count = 0;
  try {
    for await (const { text } of splitJson(chunks, { limits: { maxBlockBytes: MAX_ROW_BYTES } })) {
      if (++count === 2) return true;
      if (!text.trimStart().startsWith('[')) break;
    }
  } catch (error) {
    // Invalid JSON is ignored here. It is reported later, when the records are read.
    if (!(error instanceof AvroError)) throw error;
  }
  return false;
}

function warnOfHugeInteger(text: string): void {
  for (const [, digits] of text.matchAll(/(?:^|[:,[])\s*(-?\d{19,40})\s*(?=[,\]}]|$)/g)) {
    if (!isLong(BigInt(digits!)))
      warnOnce(
        'huge integer',
        () => `no long holds ${digits}, and a double will round it; make its field a decimal`,
      );
  }
}

/**
 * Turns the schema of the top-level array's items into a schema for the whole array. This is needed
 * when some items are arrays: if the schema has an array at its root, `fromjson` reads each
 * top-level array as one record.
 */
function wrapInArray(items: Json): Json {
  const others = isJsonArray(items)
    ? items.filter((branch) => (branch as JsonObject).type !== 'array')
    : [];
  const asReference = (branch: Json): Json => (branch as JsonObject).name ?? branch;
  return others.length > 0
    ? [{ type: 'array', items }, ...others.map(asReference)]
    : { type: 'array', items };
}
