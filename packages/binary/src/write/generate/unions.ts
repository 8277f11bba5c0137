import type { UnionSchema } from '@avrokit/schema';
import { labelOf } from '@avrokit/schema/internal/model';
import {
  candidateFinderOf,
  createBranchSelector,
  labelFinderOf,
  nullIndexIfOptional,
} from '@avrokit/schema/internal/values';
import { literal, type Program } from '../../engine/program.js';
import type { FunctionGenerator } from './function-generator.js';
import { generateIndex } from './scalars.js';

/** Up to this many labels, a switch is faster than a lookup in a map. */
const MAX_SWITCHED_LABELS = 32;

/** The kinds of value that one cheap test identifies, each with an example value. */
const SIMPLE_KINDS = [
  ['x === null', null],
  ['typeof x === "string"', ''],
  ['typeof x === "number"', 0],
  ['typeof x === "boolean"', true],
] as const;

/** Returns statements that choose a branch for `x`, and write its index and its value. */
export function generateUnion(
  generator: FunctionGenerator,
  union: UnionSchema,
  level: number,
): string {
  const { program } = generator;
  const writes = generator.alternatives(
    union.branches.map((branch, i) => () => {
      const unwrap =
        union.wrapped && branch.type !== 'null'
          ? `x = x[${literal(union.tagged ? 'value' : labelOf(branch))}];`
          : '';
      return `${generateIndex(generator, i)} ${unwrap} ${generator.value(branch, level)}`;
    }),
  );
  const nullIndex = nullIndexIfOptional(union);
  if (nullIndex >= 0)
    return `if (x === null) { ${writes[nullIndex]} } else { ${writes[1 - nullIndex]} }`;
  const isByLabel = union.wrapped && writes.length <= MAX_SWITCHED_LABELS;
  const choice = isByLabel
    ? `x === null ? null : ${program.refer(labelFinderOf(union))}(x)`
    : indexOfBranch(program, union);
  const cases = union.branches.map((branch, i) => {
    const label = branch.type === 'null' ? 'null' : literal(labelOf(branch));
    return `case ${isByLabel ? label : i}: { ${writes[i]} break; }`;
  });
  return `switch (${choice}) {\n${cases.join('\n')}\ndefault: ${generator.reject};\n}`;
}

/**
 * Returns an expression for the index of the branch. It calls the general selector only if the kind
 * of `x` does not identify a single branch.
 */
function indexOfBranch(program: Program, union: UnionSchema): string {
  const shortcuts = SIMPLE_KINDS.map(([test, example]) => {
    const candidates = candidateFinderOf(union)(example);
    return candidates.length === 1 ? `${test} ? ${candidates[0]} : ` : '';
  });
  return `${shortcuts.join('')}${program.refer(createBranchSelector(union))}(x, w.maxDepth)`;
}
