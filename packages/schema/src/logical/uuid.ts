import type { Conversion, LogicalType } from '../model/logical-type.js';
import { fromHex, toHex } from '../support/bytes.js';
import { matchText } from './refuse.js';

const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i;

function check(value: unknown): string {
  return matchText(UUID, 'a UUID', value)[0]!;
}

const asString: Conversion<string> = { fromBase: check, toBase: check };

const asFixed: Conversion<string> = {
  fromBase: (bytes: Uint8Array): string =>
    toHex(bytes).replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-'),
  toBase: (value: string): Uint8Array => fromHex(check(value).replaceAll('-', '')),
};

export const uuid = {
  name: 'uuid',
  baseTypes: ['string', 'fixed'],
  fixedSize: 16,
  kind: 'string',
  bind: (schema): Conversion<string> => (schema.type === 'fixed' ? asFixed : asString),
} as const satisfies LogicalType<string>;
