export const bytes = (text) => new Uint8Array(Buffer.from(text.replaceAll(' ', ''), 'hex'));
export const hex = (data) => Buffer.from(data).toString('hex');

export const array = (items) => ({ type: 'array', items });
export const map = (values) => ({ type: 'map', values });
export const fixed = (name, size, rest) => ({ type: 'fixed', name, size, ...rest });
export const enumOf = (name, symbols, rest) => ({ type: 'enum', name, symbols, ...rest });

/** A record. A field is its type, or `{ is: type }` with the field's other attributes. */
export function rec(name, fields = {}, rest = {}) {
  const toField = ([name, field]) => {
    const { is: type, ...attributes } = field.is ? field : { is: field };
    return { name, type, ...attributes };
  };
  return { type: 'record', name, fields: Object.entries(fields).map(toField), ...rest };
}

/** Applies `wrap` to a value `levels` times. */
export function nest(levels, value, wrap) {
  for (let level = 0; level < levels; level++) value = wrap(value, level);
  return value;
}

/** The hexadecimal of a long, computed in the plainest way, apart from the code under test. */
export function varint(value) {
  const digits = [];
  let rest = value < 0 ? -2n * BigInt(value) - 1n : 2n * BigInt(value);
  for (; rest >= 128n; rest /= 128n) digits.push(Number(rest % 128n) + 128);
  return hex([...digits, Number(rest)]);
}

export async function collect(items) {
  const all = [];
  for await (const item of items) all.push(item);
  return all;
}
