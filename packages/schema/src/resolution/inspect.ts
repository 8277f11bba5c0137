import { checkSchema } from '../model/check-schema.js';
import type { SchemaNode } from '../model/schema.js';
import { toAvroError } from '../support/error.js';
import { joinPath } from '../support/path.js';
import type { MeaningRule } from './meaning.js';
import type { IncompatibilityKind, Plan } from './plan.js';
import { type PairTest, Resolver } from './resolve.js';

/** One reason why a reader cannot read all that a writer can write. */
export interface Incompatibility {
  /** The reader's field, such as `items[].price`. Empty for the schema as a whole. */
  readonly path: string;
  readonly kind: IncompatibilityKind;
  /** What is wrong, and what to change. */
  readonly message: string;
}

/** Resolves two schemas, and lists the mismatches in the plan. */
export function inspect(
  writer: SchemaNode,
  reader: SchemaNode,
  rule: MeaningRule,
  isCheckedApart?: PairTest,
): { plan: Plan; found: Incompatibility[] } {
  checkSchema(writer);
  checkSchema(reader);
  const found: Incompatibility[] = [];
  const seen = new Set<Plan>();
  const visit = (plan: Plan, path: string): void => {
    if (seen.has(plan)) return;
    seen.add(plan);
    if (plan.kind === 'mismatch') found.push({ path, kind: plan.problem, message: plan.message });
    // A reader meets a branch or a symbol only if the data has it.
    if (rule === 'applied' && (plan.kind === 'union' || plan.kind === 'enum')) return;
    for (const [step, part] of partsOf(plan)) visit(part, joinPath(path, step));
  };
  try {
    const plan = new Resolver(rule, isCheckedApart).plan(writer, reader);
    if (writer !== reader) visit(plan, '');
    return { plan, found };
  } catch (error) {
    throw toAvroError(error, 'INVALID_SCHEMA');
  }
}

/** The plans directly inside a plan, each with its step in a path. */
export function partsOf(plan: Plan): [step: string, part: Plan][] {
  switch (plan.kind) {
    case 'record':
      return [...plan.steps, ...plan.missing].flatMap((step) =>
        step ? [[step.field.name, step.plan]] : [],
      );
    case 'enum':
      return plan.symbols.flatMap((symbol) => (typeof symbol === 'string' ? [] : [['', symbol]]));
    case 'union':
      return plan.branches.map((branch) => ['', branch]);
    case 'array':
      return [['[]', plan.items]];
    case 'map':
      return [['[]', plan.values]];
    case 'wrap':
    case 'logical':
      return [['', plan.inner]];
    default:
      return [];
  }
}
