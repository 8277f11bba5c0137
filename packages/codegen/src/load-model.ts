import { parseProtocol, type Protocol } from '@avrokit/ipc-core';
import { AvroError, type NamedSchema, type ParseOptions, type SchemaNode } from '@avrokit/schema';
import {
  ForwardParser,
  inside,
  isArray,
  isNamed,
  isObject,
  isString,
  namedTypesOf,
  qualifyName,
  readDefinition,
  toAvroError,
} from '@avrokit/schema/internal';

/** A schema or a protocol to generate types for. */
export interface DefinitionSource {
  /** Names it in errors. A schema that has no name of its own is named after its file. */
  readonly path: string;
  /** JSON text or a JSON value. For IDL, pass the `json` that `parseIdl` gives. */
  readonly definition: unknown;
  /** For IDL, the `kind` that `parseIdl` gives. Its names may then have the letters of any script. */
  readonly idlKind?: 'protocol' | 'schema' | 'types';
}

/** All that the sources define. */
export interface Model {
  /** In the order of their names, so that the order of the sources makes no difference. */
  readonly named: readonly NamedSchema[];
  readonly unnamed: readonly { readonly path: string; readonly schema: SchemaNode }[];
  readonly protocols: readonly Protocol[];
}

interface Unit extends DefinitionSource {
  readonly isProtocol: boolean;
  /** Its schema, or its protocol's types. */
  readonly types: unknown;
  readonly namespace: string;
}

export function load(sources: readonly DefinitionSource[], options: ParseOptions): Model {
  const sorted = sources.toSorted((a, b) => compareTexts(a.path, b.path));
  const units = sorted.map((source) => blaming(source, () => unitOf(source, options)));
  const parser = new ForwardParser(options);
  parser.allowsAnyName = sources.some((source) => source.idlKind);
  let schemas: SchemaNode[];
  try {
    units.forEach(({ types, namespace }, i) =>
      parser.declare(types, namespace, inside(undefined, i)),
    );
    schemas = units.map(({ types, namespace }, i) =>
      parser.parse(types, namespace, inside(undefined, i)),
    );
    parser.finish();
  } catch (error) {
    // A type is parsed when it is first used, so only the path knows which file is at fault.
    const { code, reason, path = '' } = toAvroError(error, 'INVALID_SCHEMA');
    const [, index, within] = /^\[(\d+)\]\.?(.*)/s.exec(path) ?? [];
    const place = [units[Number(index)]?.path, within].filter(Boolean);
    throw new AvroError(code, [...place, reason].join(': '), { cause: error });
  }
  const references = [...parser.named.values()];
  const protocols = units
    .filter((unit) => unit.isProtocol)
    .map((unit) =>
      blaming(unit, () =>
        parseProtocol(unit.definition, {
          ...options,
          references,
          lenient: unit.idlKind !== undefined || options.lenient,
        }),
      ),
    );
  const ofMessages = protocols.flatMap(({ messages }) =>
    [...messages.values()].flatMap(({ request, response, errors }) => [
      ...request.fields.map((field) => field.type),
      response,
      errors,
    ]),
  );
  const named = new Map(
    [...namedTypesOf(ofMessages), ...references].map((type) => [type.fullName, type]),
  );

  return {
    named: [...named.values()].sort((a, b) => compareTexts(a.fullName, b.fullName)),
    unnamed: units
      .map(({ path }, i) => ({ path, schema: schemas[i]! }))
      .filter(
        ({ schema }, i) =>
          !isNamed(schema) && !units[i]!.isProtocol && units[i]!.idlKind !== 'types',
      ),
    protocols,
  };
}

function unitOf(source: DefinitionSource, options: ParseOptions): Unit {
  const definition = readDefinition(source.definition, options);
  if (!isObject(definition) || !isString(definition.protocol) || 'type' in definition) {
    return { ...source, definition, isProtocol: false, types: definition, namespace: '' };
  }
  const { protocol, namespace: given, types } = definition;
  const { namespace } = qualifyName(protocol, isString(given) ? given : '');
  return { ...source, definition, isProtocol: true, types: isArray(types) ? types : [], namespace };
}

function blaming<T>({ path }: DefinitionSource, work: () => T): T {
  try {
    return work();
  } catch (error) {
    const { code, message } = toAvroError(error, 'INVALID_SCHEMA');
    throw new AvroError(code, `${path}: ${message}`, { cause: error });
  }
}

/** Unlike `localeCompare`, the same on every machine. */
function compareTexts(a: string, b: string): number {
  return a < b ? -1 : +(a > b);
}
