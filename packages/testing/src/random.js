import { array, enumOf, fixed, map } from './definitions.js';

/** Returns a seeded source of random choices. */
export function seeded(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1) | 1;
  const below = (limit) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return Math.floor(((state >>> 0) / 2 ** 32) * limit);
  };
  return { below, pick: (choices) => choices[below(choices.length)] };
}

const PRIMITIVES = ['null', 'boolean', 'int', 'long', 'float', 'double', 'bytes', 'string'];
const labelOf = (type) => type.name ?? type.type ?? type;

/** Returns a random schema definition. With `sortable`, it has sort orders and no maps. */
export function randomSchema(seed, { sortable = false } = {}) {
  const { below, pick } = seeded(seed);
  const finished = [];
  let count = 0;
  const done = (type) => {
    finished.push(type.name);
    return type;
  };

  function union(depth, first = []) {
    const branches = [...first];
    for (let i = below(4); i >= 0; i--) {
      const mark = finished.length;
      const branch = single(depth);
      if (branches.some((other) => labelOf(other) === labelOf(branch))) finished.length = mark;
      else branches.push(branch);
    }
    return branches;
  }

  function record(depth) {
    const name = `R${count++}`;
    const fields = Array.from({ length: below(6) }, (_, i) => ({
      name: `f${i}`,
      type: below(12) === 0 ? ['null', name] : any(depth + 1),
      ...(sortable && { order: pick(['ascending', 'ascending', 'descending', 'ignore']) }),
    }));
    return done({ type: 'record', name, fields });
  }

  function single(depth) {
    const choice = below(depth > 3 ? 11 : 17) + (depth === 0 ? 6 : 0);
    if (choice < 8) return PRIMITIVES[choice];
    if (choice === 8) return done(enumOf(`E${count++}`, ['A', 'B', 'C', 'D'].slice(below(4))));
    if (choice === 9) return done(fixed(`F${count++}`, 1 + below(6)));
    if (choice === 10) return pick(finished) ?? 'int';
    if (choice < 14) return (choice < 13 || sortable ? array : map)(any(depth + 1));
    return record(depth);
  }

  const any = (depth) => (below(5) === 0 ? union(depth + 1) : single(depth));
  return any(0);
}

/** Returns a copy of a definition with a few typical edits. The copy may be invalid. */
export function mutateSchema(definition, seed) {
  const { below, pick } = seeded(seed + 7919);
  const sometimes = () => below(7) === 0;
  const shuffle = (list) => (sometimes() ? list.toReversed() : list).filter(() => below(12) > 0);

  function change(type) {
    if (Array.isArray(type)) return shuffle(type.map(change).flat());
    const changed = changeSingle(type);
    return below(12) === 0 && changed !== 'null' ? ['null', changed] : changed;
  }

  function changeSingle(type) {
    if (PRIMITIVES.includes(type)) return sometimes() ? pick(PRIMITIVES) : type;
    if (type.type === 'array') return array(change(type.items));
    if (type.type === 'map') return map(change(type.values));
    if (type.type === 'fixed') return sometimes() ? { ...type, size: type.size + 1 } : type;
    if (type.type === 'enum') return { ...type, symbols: shuffle([...type.symbols, 'Z']) };
    if (type.type !== 'record') return type;
    const fields = shuffle(type.fields.map((field) => ({ ...field, type: change(field.type) })));
    if (below(3) === 0)
      fields.push({ name: 'added', type: 'int', ...(below(4) > 0 && { default: 7 }) });
    return { ...type, fields };
  }

  return change(definition);
}
