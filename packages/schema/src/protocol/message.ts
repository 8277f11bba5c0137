/**
 * Parses and prints a protocol's messages. It is in this package because IDL and RPC both need it.
 */
import type { JsonObject } from '../json/json.js';
import type { NamedSchema, RecordSchema, SchemaNode, UnionSchema } from '../model/schema.js';
import { Attributes, inside, type Place, schemaError } from '../parse/attributes.js';
import type { ValueOptions } from '../parse/options.js';
import type { SchemaParser } from '../parse/schema-parser.js';
import { SchemaPrinter, withAttributes } from '../print/schema-printer.js';
import { isArray, isObject } from '../support/objects.js';

/** One operation of a protocol. */
export interface Message {
  readonly name: string;
  readonly doc?: string;
  /** The parameters, as a record. */
  readonly request: RecordSchema;
  readonly response: SchemaNode;
  /** Always wrapped, and with `string` as its first branch. */
  readonly errors: UnionSchema;
  readonly oneWay: boolean;
  readonly attributes: JsonObject;
}

/** Parses one message, which may use the named types that `parser` knows. */
export function parseMessage(
  parser: SchemaParser,
  name: string,
  definition: unknown,
  namespace: string,
  place: Place,
): Message {
  if ((name === '' && !parser.lenient) || !isObject(definition))
    throw schemaError(place, 'a message needs a name and an object');
  const source = new Attributes(definition, place, parser);
  const request = createRequestRecord(
    name,
    parser.parseFieldsOf(source, 'request', namespace),
    parser.options,
  );
  const oneWay =
    source.optional('one-way', 'a boolean', (value) => typeof value === 'boolean') ?? false;
  const mayOmitResponse = oneWay && parser.lenient;
  const written =
    source.required(
      'response',
      'a type',
      (value): value is unknown => mayOmitResponse || value !== undefined,
    ) ?? (mayOmitResponse ? 'null' : null);
  const response = parser.parse(written, namespace, inside(place, 'response'));
  const errors = parseErrors(parser, source, namespace);
  if (oneWay && (response.type !== 'null' || errors.branches.length > 1)) {
    throw source.error('one-way', 'a one-way message can have neither a response nor errors');
  }
  const doc = source.text('doc');
  return Object.freeze({ name, doc, request, response, errors, oneWay, attributes: source.rest() });
}

/**
 * Creates the record that holds a message's parameters. No definition can refer to this record. It
 * is named after the message, so that schema resolution matches two versions of it.
 */
function createRequestRecord(
  name: string,
  fields: RecordSchema['fields'],
  { unknownFields }: ValueOptions,
): RecordSchema {
  const identity = { name, namespace: '', fullName: name, aliases: [] };
  return Object.freeze({
    type: 'record',
    ...identity,
    isError: false,
    fields,
    attributes: {},
    ...(unknownFields === 'error' && { unknownFields }),
  });
}

function parseErrors(parser: SchemaParser, source: Attributes, namespace: string): UnionSchema {
  // Every error union implicitly starts with "string", and some implementations print it.
  const declared = (source.optional('errors', 'an array', isArray) ?? []).filter(
    (type) => type !== 'string',
  );
  const union = parser.parse(declared, namespace, inside(source.place, 'errors')) as UnionSchema;
  const isError = (type: SchemaNode): boolean => type.type === 'record' && type.isError;
  if (!parser.lenient && !union.branches.every(isError)) {
    throw source.error('errors', 'a message can only throw types that are defined as errors');
  }
  const branches = Object.freeze([parser.parse('string'), ...union.branches]);
  return Object.freeze({ ...union, branches, wrapped: true });
}

/** The `types` and `messages` of a protocol, with each named type defined where it first occurs. */
export function printProtocolBody(
  types: readonly NamedSchema[],
  messages: readonly Message[],
  namespace: string,
): JsonObject {
  const printer = new SchemaPrinter();
  const print = (message: Message): JsonObject =>
    withAttributes(
      {
        doc: message.doc,
        request: printer.printFields(message.request.fields, namespace),
        response: printer.print(message.response, namespace),
        errors:
          message.errors.branches.length > 1
            ? message.errors.branches.slice(1).map((error) => printer.print(error, namespace))
            : undefined,
        'one-way': message.oneWay || undefined,
      },
      message,
    );
  return {
    types: types.flatMap((type) => (printer.has(type) ? [] : [printer.print(type, namespace)])),
    messages: Object.fromEntries(messages.map((message) => [message.name, print(message)])),
  };
}
