export const array = (items) => ({ type: 'array', items });
export const map = (values) => ({ type: 'map', values });
export const fixed = (name, size, rest) => ({ type: 'fixed', name, size, ...rest });
export const enumOf = (name, symbols, rest) => ({ type: 'enum', name, symbols, ...rest });

/**
 * Returns a record definition. Give each field as its type, or as `{ is: type }` together with the
 * field's other attributes.
 */
export function record(name, fields = {}, rest = {}) {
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

export const logical = (type, logicalType, rest) => ({ type, logicalType, ...rest });
