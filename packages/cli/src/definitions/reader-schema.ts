import type { Schema } from '@avrokit/schema';
import type { Arguments } from '../arguments.js';
import type { Flags } from '../command.js';
import { TYPE_FLAGS } from './flags.js';

export const READER_FLAGS: Flags = {
  'reader-schema-file': { value: 'FILE', help: 'Read the records as this schema.' },
  'reader-schema': { value: 'JSON', help: 'The same, with the schema itself.' },
  ...TYPE_FLAGS,
};

/**
 * Loads the reader schema, if one is given. The code for that, which includes the IDL parser, is
 * imported only when it is needed.
 */
export async function loadReaderSchema(args: Arguments): Promise<Schema | undefined> {
  if (!args.has('reader-schema') && !args.has('reader-schema-file')) return undefined;
  return (await import('./load-schema.js')).optionalSchema(args, 'reader-schema');
}
