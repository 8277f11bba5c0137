/** The kinds of JavaScript value that tell a union's branches apart. `number` includes bigint. */
export type ValueKind =
  'null' | 'boolean' | 'number' | 'string' | 'bytes' | 'array' | 'object' | 'date';

/** The JavaScript form of a record or a map. */
export type Properties = Record<string, unknown>;

/** The kind of a value, or undefined if no schema holds it. */
export function kindOfValue(value: unknown): ValueKind | undefined {
  if (typeof value === 'string') return 'string';
  if (typeof value === 'number' || typeof value === 'bigint') return 'number';
  if (typeof value === 'boolean') return 'boolean';
  if (typeof value !== 'object') return undefined;
  if (value === null) return 'null';
  if (Array.isArray(value)) return 'array';
  if (value.constructor === Object) return 'object';
  if (isBytes(value)) return 'bytes';
  return tagOf(value) === 'Date' ? 'date' : 'object';
}

/** Unlike instanceof, the tag also recognises objects from other realms, as in Jest or an iframe. */
function tagOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice('[object '.length, -1);
}

/** Whether a value is a Uint8Array. A Node Buffer is one. */
export function isBytes(value: unknown): value is Uint8Array {
  return (
    value instanceof Uint8Array || (ArrayBuffer.isView(value) && tagOf(value) === 'Uint8Array')
  );
}

/** Whether a value can be a record or a map. A Map or a Promise cannot: its content would be lost. */
export function isObject(value: unknown): value is Properties {
  if (typeof value !== 'object' || value === null) return false;
  return (
    value.constructor === Object || Object.prototype.toString.call(value) === '[object Object]'
  );
}

/** Whether a value fits Avro's `int`. */
export function isInt(value: unknown): value is number {
  return typeof value === 'number' && (value | 0) === value;
}

/** Whether a value fits Avro's `long`. A number past 2^53 does not: it may be rounded already. */
export function isLong(value: unknown): value is number | bigint {
  return typeof value === 'bigint'
    ? BigInt.asIntN(64, value) === value
    : Number.isSafeInteger(value);
}

/** Whether a value fits Avro's `float`: it may round, but not to infinity. */
export function isFloat(value: unknown): value is number {
  return (
    typeof value === 'number' && (Number.isFinite(Math.fround(value)) || !Number.isFinite(value))
  );
}

/** Whether every object inherits a property of this name, as with `constructor` and `__proto__`. */
export function isInheritedName(name: string): boolean {
  return name in Object.prototype;
}

/** Reads a field. A class's getters count; what all objects inherit does not. */
export function getField(record: Properties, name: string): unknown {
  return isInheritedName(name) && !Object.hasOwn(record, name) ? undefined : record[name];
}

/** Sets an own property, even one named `__proto__`. */
export function setOwn(object: Properties, key: string, value: unknown): void {
  if (key !== '__proto__') object[key] = value;
  else {
    const attributes = { value, enumerable: true, writable: true, configurable: true };
    Object.defineProperty(object, key, attributes);
  }
}

const MAX_QUOTED_LENGTH = 60;

/** Quotes a text for an error message, cut short if it is long. */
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
  if (isBytes(value)) return `${value.length} bytes`;
  return tagOf(value).replace(/^(Object|Array|Null|Undefined)$/, (tag) => tag.toLowerCase());
}
