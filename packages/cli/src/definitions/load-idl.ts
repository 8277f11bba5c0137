import { relative, resolve } from 'node:path';
import { type IdlResult, parseIdl } from '@avrokit/idl';
import { fileResolver } from '@avrokit/idl/node';
import { messageOf } from '@avrokit/schema/internal';
import type { Arguments } from '../arguments.js';
import { FileError, nameOf } from '../io/blame.js';
import { readText } from '../io/input.js';

export function isIdlPath(path: string): boolean {
  return /\.avdl$/i.test(path);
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
      resolveImport: fileResolver([...args.all('import-path'), ...args.all('references')]),
    });
  } catch (error) {
    throw new FileError(messageOf(error), { cause: error });
  }
}
