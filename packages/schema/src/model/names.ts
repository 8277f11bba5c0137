const NAME = /^[A-Za-z_][A-Za-z0-9_]*$/;

/** Whether a text is valid as a field name, a symbol or one part of a full name. */
export function isValidName(name: string): boolean {
  return NAME.test(name);
}

/** Splits a name into its parts. A name without dots belongs to the namespace `enclosing`. */
export function qualifyName(
  written: string,
  enclosing: string,
): { name: string; namespace: string; fullName: string } {
  const dot = written.lastIndexOf('.');
  const name = written.slice(dot + 1);
  const namespace = dot < 0 ? enclosing : written.slice(0, dot);
  return { name, namespace, fullName: namespace ? `${namespace}.${name}` : name };
}

const PRIMITIVES = new Set('null boolean int long float double bytes string'.split(' '));

/** Whether a name is one of the eight primitive types. */
export function isPrimitiveName(name: string): boolean {
  return PRIMITIVES.has(name);
}
