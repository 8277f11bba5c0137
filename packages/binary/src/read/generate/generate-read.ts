import type { Plan } from '@avrokit/schema/internal';
import { Program } from '../../engine/program.js';
import type { ByteReader } from '../byte-reader.js';
import { FunctionGenerator } from './function-generator.js';
import { type Access, Primitives } from './primitives.js';

/** Reads a value at `offset`, and leaves the offset after it in `state`, which also gives the settings. */
export type GeneratedRead = (
  state: ByteReader,
  bytes: Uint8Array,
  view: DataView | undefined,
  offset: number,
  depth: number,
) => unknown;

/** The fast engine: few functions, each with the position in a local variable. */
export function generateRead(plan: Plan, access: Access): GeneratedRead {
  const program = new Program();
  return program.link(
    new FunctionGenerator(new Primitives(program, access), new Set()).functionFor(plan),
  );
}
