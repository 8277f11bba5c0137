import { AvroError, toAvroError } from '../error.js';
import { checkChoice } from '../limits.js';
import { joinPath } from '../path.js';
import { checkSchema, type Schema, type SchemaNode } from '../schema.js';
import type { IncompatibilityKind, MismatchPlan, Plan } from './plan.js';
import { Resolver } from './resolve.js';

/** One reason why a reader cannot read all that a writer can write. */
export interface Incompatibility {
  /** The reader's field, such as `items[].price`. Empty for the schema as a whole. */
  readonly path: string;
  readonly kind: IncompatibilityKind;
  /** What is wrong, and what to change. */
  readonly message: string;
}

/** Lists what stops `reader` from reading `writer`. A named type is reported where it first occurs. */
export function checkCompatibility(pair: { reader: Schema; writer: Schema }): Incompatibility[] {
  return inspect(pair.writer, pair.reader, true).found;
}

/**
 * The plan for reading a writer's data with a reader's schema. It throws if the schemas clash
 * outright. A branch or symbol that the reader lacks stays in the plan, to fail when it occurs.
 */
export function createPlan(writer: SchemaNode, reader: SchemaNode): Plan {
  const { plan, found } = inspect(writer, reader, false);
  const [first] = found;
  if (first) throw new AvroError('INCOMPATIBLE_SCHEMAS', first.message, { path: first.path });
  return plan;
}

/** The error for data that leads to a mismatch in a plan. */
export function mismatchError({ message }: MismatchPlan, path?: string): AvroError {
  return new AvroError('INCOMPATIBLE_SCHEMAS', message, { path });
}

function inspect(
  writer: SchemaNode,
  reader: SchemaNode,
  includeAlternatives: boolean,
): { plan: Plan; found: Incompatibility[] } {
  checkSchema(writer);
  checkSchema(reader);
  const found: Incompatibility[] = [];
  const seen = new Set<Plan>();
  const visit = (plan: Plan, path: string): void => {
    if (seen.has(plan)) return;
    seen.add(plan);
    if (plan.kind === 'mismatch') found.push({ path, kind: plan.problem, message: plan.message });
    if (!includeAlternatives && (plan.kind === 'union' || plan.kind === 'enum')) return;
    for (const [step, part] of partsOf(plan)) visit(part, joinPath(path, step));
  };
  try {
    const plan = new Resolver().plan(writer, reader);
    if (writer !== reader) visit(plan, '');
    return { plan, found };
  } catch (error) {
    throw toAvroError(error, 'INVALID_SCHEMA');
  }
}

function partsOf(plan: Plan): [step: string, part: Plan][] {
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

const MODES = [
  'backward',
  'forward',
  'full',
  'backward-transitive',
  'forward-transitive',
  'full-transitive',
] as const;

/**
 * A schema registry's rule. `backward`: the newest version reads the one before it. `forward`: the
 * reverse. `full`: both. `-transitive`: against every earlier version.
 */
export type CompatibilityMode = (typeof MODES)[number];

/** An incompatibility between two versions, which it gives by their index in the list. */
export interface VersionIncompatibility extends Incompatibility {
  readonly reader: number;
  readonly writer: number;
}

/** Checks the last of a list of versions, oldest first, against those before it. */
export function checkVersions(
  versions: readonly Schema[],
  mode: CompatibilityMode,
): VersionIncompatibility[] {
  checkChoice('the mode', String(mode), MODES);
  const newest = versions.length - 1;
  const check = (reader: number, writer: number): VersionIncompatibility[] =>
    checkCompatibility({ reader: versions[reader]!, writer: versions[writer]! }).map((found) => ({
      ...found,
      reader,
      writer,
    }));
  return [...versions.keys()]
    .slice(mode.endsWith('transitive') ? 0 : -2, -1)
    .flatMap((older) => [
      ...(mode.startsWith('forward') ? [] : check(newest, older)),
      ...(mode.startsWith('backward') ? [] : check(older, newest)),
    ]);
}
