import type { SchemaNode } from '@avrokit/schema';

/**
 * Generates the body of a function `(b, p)` that skips fields in the bytes `b`, starting at the
 * offset `p`, and returns the next offset. Keeping the offset in a local variable is what makes a
 * projection fast. The function handles only the common encodings. For any other encoding, and for
 * invalid data, it returns -1, and the caller falls back to the closures.
 */
export function generateQuickSkip(types: readonly SchemaNode[]): string {
  return `${types.map(statementsFor).join('\n')}\nreturn p <= b.length ? p : -1;`;
}

export function canSkipQuickly(type: SchemaNode): boolean {
  if (type.type === 'union')
    return type.branches.length <= 0x40 && type.branches.every(canSkipQuickly);
  return type.type !== 'record' && type.type !== 'array' && type.type !== 'map';
}

function statementsFor(type: SchemaNode): string {
  switch (type.type) {
    case 'boolean':
      return 'if (b[p++] > 1) return -1;';
    case 'int':
      return 'x = p; while (b[p++] >= 0x80); if (p - x > 5 || (p - x === 5 && b[p - 1] > 0xf)) return -1;';
    case 'long':
      return 'x = p; while (b[p++] >= 0x80); if (p - x > 10 || (p - x === 10 && b[p - 1] > 1)) return -1;';
    case 'float':
      return 'p += 4;';
    case 'double':
      return 'p += 8;';
    case 'fixed':
      return `p += ${type.size};`;
    case 'string':
    case 'bytes':
      // Handles a length that takes one or two bytes and is not negative.
      return 'if ((x = b[p++]) >= 0x80) x = (x & 0x7f) | (b[p++] << 7); if (x & 0x4001) return -1; p += x >> 1;';
    case 'enum':
      return `if ((x = b[p++]) & 0x81 || x >= ${2 * type.symbols.length}) return -1;`;
    case 'union': {
      const cases = type.branches.map(
        (branch, i) => `case ${2 * i}: ${statementsFor(branch)} break;`,
      );
      return `switch (b[p++]) { ${cases.join(' ')} default: return -1; }`;
    }
    default:
      return '';
  }
}
