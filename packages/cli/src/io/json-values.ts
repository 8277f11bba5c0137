import { decodeJson, type JsonPiece, splitJson } from '@avrokit/json-encoding';
import { parseSchema, type Schema, stringifySchema } from '@avrokit/schema';
import { lazily } from '@avrokit/schema/internal/caches';
import { toAvroError } from '@avrokit/schema/internal/errors';
import { lineAndColumn } from '@avrokit/schema/internal/text';
import type { Arguments } from '../arguments.js';
import { decodeJsonOptions } from '../definitions/flags.js';
import { plainLogicalTypes } from '../definitions/plain-logical-types.js';
import { blamingEach, FileError, nameOf } from './blame.js';
import { readChunks } from './input.js';

/** Reads a file of JSON values. With `onProblem`, it goes on after one that is bad. */
export async function* readJsonValues(
  path: string,
  schema: Schema,
  args: Arguments,
  onProblem?: (error: FileError) => void,
): AsyncGenerator<unknown> {
  const options = decodeJsonOptions(args);
  const roots = schema.type === 'union' && options.plain ? schema.branches : [schema];
  const unwrapArrays = roots.every((root) => root.type !== 'array');
  const adviceFor = createAdviser(schema, args.has('plain'));
  for await (const piece of blamingEach(
    path,
    splitJson(readChunks(path), { limits: args.limits, unwrapArrays }),
  )) {
    let value: unknown;
    try {
      value = decodeJson(schema, piece.text, options);
    } catch (error) {
      const problem = locate(path, piece, error, adviceFor(piece.text));
      if (!onProblem) throw problem;
      onProblem(problem);
      continue;
    }
    yield value;
  }
}

/** Returns a function that says whether a refused text would be read in the other form of JSON. */
function createAdviser(schema: Schema, isPlain: boolean): (text: string) => string {
  const logicalTypes = isPlain ? [] : plainLogicalTypes;
  const getOtherSchema = lazily(() =>
    parseSchema(stringifySchema(schema), { logicalTypes, lenient: true }),
  );
  return (text) => {
    try {
      decodeJson(getOtherSchema(), text, { plain: !isPlain });
      return `; it can be read ${isPlain ? 'without' : 'with'} --plain`;
    } catch {
      return '';
    }
  };
}

/** A fault of syntax has a line of its own. Any other is put on the line where its value starts. */
export function locate(
  path: string,
  { text, line }: JsonPiece,
  error: unknown,
  advice: string,
): FileError {
  const { message, offset = 0 } = toAvroError(error, 'INVALID_JSON');
  const lineInFile = line + lineAndColumn(text, offset).line - 1;
  const reason = message.replace(/^(invalid JSON) at line \d+, column \d+/, '$1');
  const isUnknownField = reason.includes('has no such field') && !advice;
  if (isUnknownField) advice = ' (--unknown-fields ignore drops such fields)';
  return new FileError(
    `${nameOf(path)}: line ${lineInFile}: ${reason}${reason.includes('plain') ? '' : advice}`,
    { cause: error },
  );
}
