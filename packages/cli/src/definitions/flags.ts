import type { DecodeJsonOptions } from '@avrokit/json-encoding';
import type { ParseOptions, Schema } from '@avrokit/schema';
import type { Arguments } from '../arguments.js';
import type { Flags } from '../command.js';
import { plainLogicalTypes } from './plain-logical-types.js';

export const IMPORT_FLAGS: Flags = {
  'import-path': {
    value: 'FOLDER',
    help: 'Where else to look for the imports of IDL. May repeat.',
  },
  references: {
    value: 'FOLDER',
    help: 'Where to find the types that a schema or protocol uses by name. May repeat.',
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

export function parseOptions(args: Arguments): ParseOptions {
  const logicalTypes = args.has('plain') ? plainLogicalTypes : undefined;
  return { unions: 'wrapped', logicalTypes, lenient: args.has('lenient'), limits: args.limits };
}

export const READER_FLAGS: Flags = {
  'reader-schema-file': { value: 'FILE', help: 'Read the records as this schema.' },
  'reader-schema': { value: 'JSON', help: 'The same, with the schema itself.' },
  ...TYPE_FLAGS,
};

/** The code for schema files, IDL among them, is loaded only if there is one. */
export async function loadReaderSchema(args: Arguments): Promise<Schema | undefined> {
  if (!args.has('reader-schema') && !args.has('reader-schema-file')) return undefined;
  return (await import('./load-schema.js')).optionalSchema(args, 'reader-schema');
}
