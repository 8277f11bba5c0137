import { isBytes, isDetached } from './bytes.js';
import { tagOf } from './tag.js';

const MAX_QUOTED_LENGTH = 60;

/** Quotes a text for an error message, and truncates it if it is long. */
export function quote(text: string): string {
  const isLongText = text.length > MAX_QUOTED_LENGTH;
  return JSON.stringify(isLongText ? `${text.slice(0, MAX_QUOTED_LENGTH)}…` : text);
}

/** Describes a value for an error message: `string "9.99"`. */
export function describeValue(value: unknown): string {
  if (typeof value === 'string') return `string ${quote(value)}`;
  if (typeof value === 'number' || typeof value === 'bigint' || typeof value === 'boolean') {
    return `${typeof value} ${value}`;
  }
  if (isBytes(value)) return isDetached(value) ? 'detached bytes' : `${value.length} bytes`;
  return tagOf(value).replace(/^(Object|Array|Null|Undefined)$/, (tag) => tag.toLowerCase());
}
