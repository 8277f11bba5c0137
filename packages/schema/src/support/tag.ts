/**
 * Returns an object's built-in tag, such as `Date`. Unlike `instanceof`, the tag also recognises
 * objects from other realms, as in Jest or an iframe.
 */
export function tagOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice('[object '.length, -1);
}
