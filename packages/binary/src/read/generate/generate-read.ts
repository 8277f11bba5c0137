import type { Plan } from '@avrokit/schema/internal/resolution';
import { Inlining } from '../../engine/inlining.js';
import { Program } from '../../engine/program.js';
import type { ByteReader } from '../byte-reader.js';
import { FunctionGenerator } from './function-generator.js';
import { type Access, Primitives } from './primitives.js';

export interface GeneratedRead {
  /** Reads a value at `offset`, and leaves the offset after it in `state`, which also gives the settings. */
  readonly read: (
    state: ByteReader,
    bytes: Uint8Array,
    view: DataView | undefined,
    offset: number,
    depth: number,
  ) => unknown;
  /** If so, `state` must be a reader of these bytes, which nothing else uses meanwhile. */
  readonly needsReader: boolean;
}

/** The fast engine: few functions, each with the position in a local variable. */
export function generateRead(plan: Plan, access: Access): GeneratedRead {
  const program = new Program();
  const primitives = new Primitives(program, access);
  const read = program.link<GeneratedRead['read']>(
    new FunctionGenerator(primitives, new Inlining()).functionFor(plan),
  );
  return { read, needsReader: primitives.needsReader };
}
