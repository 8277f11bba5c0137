/** The JavaScript form of a record or a map. */
export type Properties = Record<string, unknown>;

/**
 * Whether a value can be a record or a map. A Map or a Promise cannot, because its content is not
 * in its properties and would be lost.
 */
export function isObject(value: unknown): value is Properties {
  if (typeof value !== 'object' || value === null) return false;
  return (
    value.constructor === Object || Object.prototype.toString.call(value) === '[object Object]'
  );
}

/** Whether a value is an array. Unlike `Array.isArray`, it types the items as `unknown`. */
export function isArray(value: unknown): value is unknown[] {
  return Array.isArray(value);
}

/** Whether a value is a string. */
export function isString(value: unknown): value is string {
  return typeof value === 'string';
}

/** Whether every object inherits a property of this name, as with `constructor` and `__proto__`. */
export function isInheritedName(name: string): boolean {
  return name in Object.prototype;
}

/**
 * Reads a field. It uses the getters of a class, but ignores the properties that every object
 * inherits.
 */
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
