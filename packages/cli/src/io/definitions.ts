import { relative, resolve } from 'node:path';
import { type IdlResult, parseIdl } from '@avrokit/idl';
import { fileResolver } from '@avrokit/idl/node';
import { parseProtocol, type Protocol } from '@avrokit/ipc-core';
import type { DecodeJsonOptions } from '@avrokit/json-encoding';
import { type ParseOptions, parseSchema, type Schema } from '@avrokit/schema';
import { childrenOf, messageOf, namedTypesOf, quote } from '@avrokit/schema/internal';
import type { Arguments } from '../arguments.js';
import { type Flags, UsageError } from '../command.js';
import { blaming, FileError, nameOf } from './blame.js';
import { readText } from './input.js';
import { plainLogicalTypes } from './logical-types.js';

export const IMPORT_FLAGS: Flags = {
  'import-path': {
    value: 'FOLDER',
    help: 'Where else to look for the imports of IDL. May repeat.',
  },
};

export const PARSE_FLAGS: Flags = {
  lenient: { help: 'Take all that Java does: any names, comments, invalid defaults.' },
  ...IMPORT_FLAGS,
};

export const TYPE_FLAGS: Flags = {
  type: { value: 'NAME', help: 'Use this named type, of several in the schema or IDL file.' },
  ...PARSE_FLAGS,
};

export const SCHEMA_FLAGS: Flags = {
  'schema-file': { value: 'FILE', help: 'The schema, as an .avsc or .avdl file.' },
  schema: { value: 'JSON', help: 'The schema itself.' },
  ...TYPE_FLAGS,
};

export const PLAIN_FLAGS: Flags = {
  plain: { help: 'Ordinary JSON: no union labels, and readable dates, decimals and the like.' },
};

export const JSON_INPUT_FLAGS: Flags = {
  ...PLAIN_FLAGS,
  'unknown-fields': {
    value: 'ignore',
    help: 'Drop a property that the schema lacks, instead of failing.',
  },
};

export function decodeJsonOptions(args: Arguments): DecodeJsonOptions {
  return {
    plain: args.has('plain'),
    unknownFields: args.choice('unknown-fields', ['error', 'ignore']),
    limits: args.limits,
  };
}

export function isIdlPath(path: string): boolean {
  return /\.avdl$/i.test(path);
}

export function parseOptions(args: Arguments): ParseOptions {
  const logicalTypes = args.has('plain') ? plainLogicalTypes : undefined;
  return { unions: 'wrapped', logicalTypes, lenient: args.has('lenient'), limits: args.limits };
}

export async function loadIdl(path: string, args: Arguments): Promise<IdlResult> {
  const text = await readText(path);
  // The resolver names files this way, and an import of this one must be known for what it is.
  const nearby = relative('', path);
  const name = path === '-' ? nameOf(path) : nearby.startsWith('..') ? resolve(path) : nearby;
  try {
    return parseIdl(text, {
      path: name,
      limits: args.limits,
      resolveImport: fileResolver(args.all('import-path')),
    });
  } catch (error) {
    throw new FileError(messageOf(error), { cause: error });
  }
}

export async function loadSchema(path: string, args: Arguments): Promise<Schema> {
  if (!isIdlPath(path))
    return blaming(path, async () =>
      pickType([parseSchema(await readText(path), parseOptions(args))], args),
    );
  const { kind, json } = await loadIdl(path, args);
  // IDL has checked the definitions by its own rules, which allow more names.
  const options = { ...parseOptions(args), lenient: true };
  if (kind === 'protocol')
    return blaming(path, () => pickType(parseProtocol(json, options).types, args));
  const schema = parseSchema(json, options);
  return blaming(path, () => pickType(kind === 'types' ? childrenOf(schema) : [schema], args));
}

/** The type that `--type` names, or else the only one that no other holds. */
function pickType(schemas: readonly Schema[], args: Arguments): Schema {
  const wanted = args.text('type');
  const named = namedTypesOf(schemas);
  const held = new Set<Schema>(
    schemas.flatMap((schema) => namedTypesOf([schema]).filter((type) => type !== schema)),
  );
  const found =
    wanted === undefined
      ? schemas.filter((schema) => !held.has(schema))
      : named.filter((type) => type.fullName === wanted || type.name === wanted);
  if (found.length === 1) return found[0]!;
  const problem =
    wanted === undefined
      ? 'it has no single main type'
      : `no single type is named ${quote(wanted)}`;
  throw new Error(
    `${problem}; choose with --type among ${named.map((type) => type.fullName).join(', ')}`,
  );
}

/** The schema in `--NAME-file`, or else the one written out in `--NAME` or `inline`. */
export async function optionalSchema(
  args: Arguments,
  flag: string,
  inline = args.text(flag),
): Promise<Schema | undefined> {
  const path = args.text(`${flag}-file`);
  if (path !== undefined && inline !== undefined)
    throw new UsageError(`give --${flag}-file or the schema itself, not both`);
  if (path !== undefined) return loadSchema(path, args);
  if (inline === undefined) return undefined;
  if (/\.av(sc|dl)$/.test(inline))
    throw new UsageError(`for a schema in a file, use --${flag}-file`);
  return blaming('the schema', () => pickType([parseSchema(inline, parseOptions(args))], args));
}

export async function requiredSchema(args: Arguments, inline?: string): Promise<Schema> {
  const schema = await optionalSchema(args, 'schema', inline);
  if (!schema) throw new UsageError('a schema is needed: give --schema-file or --schema');
  return schema;
}

export async function loadProtocol(path: string, args: Arguments): Promise<Protocol> {
  const definition = isIdlPath(path) ? (await loadIdl(path, args)).json : await readText(path);
  const options = parseOptions(args);
  return blaming(path, () =>
    parseProtocol(definition, { ...options, lenient: options.lenient || isIdlPath(path) }),
  );
}

/** The schema that stands before the input, as avro-tools allows for fragments. */
export function inlineSchemaIn({ positionals }: Arguments): string | undefined {
  return positionals.length > 1 ? positionals[0] : undefined;
}
