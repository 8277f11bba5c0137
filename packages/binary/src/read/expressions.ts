import type { Plan } from '@avrokit/schema/internal';
import { literal } from '../engine/program.js';

/** An expression that puts a value under its label. */
export function wrapped({ label, tagged }: Extract<Plan, { kind: 'wrap' }>, value: string): string {
  return tagged
    ? `{ type: ${literal(label)}, value: ${value} }`
    : `{ ${propertyName(label)}: ${value} }`;
}

/** In a literal, `"__proto__":` sets the prototype, while the computed form makes a property. */
export function propertyName(name: string): string {
  return name === '__proto__' ? `[${literal(name)}]` : literal(name);
}
