import type { Plan } from '@avrokit/schema/internal/resolution';
import { Inlining } from '../../engine/inlining.js';
import { Program } from '../../engine/program.js';
import type { ByteReader } from '../byte-reader.js';
import { FunctionGenerator } from './function-generator.js';
import { type Access, Primitives } from './primitives.js';

export interface GeneratedRead {
  /**
   * Reads the value at `offset`. It takes its settings from `state`, and stores the offset after
   * the value in `state`.
   */
  readonly read: (
    state: ByteReader,
    bytes: Uint8Array,
    view: DataView | undefined,
    offset: number,
    depth: number,
  ) => unknown;
  /**
   * If true, `state` must be a reader of the same bytes, and nothing else may use it during the
   * call.
   */
  readonly needsReader: boolean;
}

/**
 * Generates a reader as source code. This engine is fast because it has few functions, and each
 * keeps the position in a local variable.
 */
export function generateRead(plan: Plan, access: Access): GeneratedRead {
  const program = new Program();
  const primitives = new Primitives(program, access);
  const read = program.link<GeneratedRead['read']>(
    new FunctionGenerator(primitives, new Inlining()).functionFor(plan),
  );
  return { read, needsReader: primitives.needsReader };
}
