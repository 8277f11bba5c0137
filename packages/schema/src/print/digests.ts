import { md5 } from '@noble/hashes/legacy.js';
import { sha256 } from '@noble/hashes/sha2.js';
import type { Schema } from '../model/schema.js';
import { canonicalForm } from './canonical-form.js';

/** The MD5 of a schema's canonical form: 16 bytes. */
export function fingerprintMd5(schema: Schema): Uint8Array {
  return md5(new TextEncoder().encode(canonicalForm(schema)));
}

/** The SHA-256 of a schema's canonical form: 32 bytes. */
export function fingerprintSha256(schema: Schema): Uint8Array {
  return sha256(new TextEncoder().encode(canonicalForm(schema)));
}
