import type { SchemaNode } from '@avrokit/schema';
import { Inlining } from '../../engine/inlining.js';
import { Program } from '../../engine/program.js';
import type { ByteWriter } from '../byte-writer.js';
import { FunctionGenerator } from './function-generator.js';

/** Checks a value and writes it at `position`. It gives the position after it, and does not store that. */
export type GeneratedWrite = (
  writer: ByteWriter,
  position: number,
  value: unknown,
  depth: number,
) => number;

/** The fast engine: few functions, each with the position in a local variable. */
export function generateWrite(schema: SchemaNode): GeneratedWrite {
  const program = new Program();
  return program.link(new FunctionGenerator(program, new Inlining()).functionFor(schema));
}
