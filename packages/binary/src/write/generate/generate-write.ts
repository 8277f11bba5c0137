import type { SchemaNode } from '@avrokit/schema';
import { Inlining } from '../../engine/inlining.js';
import { Program } from '../../engine/program.js';
import type { ByteWriter } from '../byte-writer.js';
import { FunctionGenerator } from './function-generator.js';

/**
 * Validates a value and writes it at `position`. It returns the position after the value, and the
 * caller must store that position in the writer.
 */
export type GeneratedWrite = (
  writer: ByteWriter,
  position: number,
  value: unknown,
  depth: number,
) => number;

/**
 * Generates a writer as source code. This engine is fast because it has few functions, and each
 * keeps the position in a local variable.
 */
export function generateWrite(schema: SchemaNode): GeneratedWrite {
  const program = new Program();
  return program.link(new FunctionGenerator(program, new Inlining()).functionFor(schema));
}
