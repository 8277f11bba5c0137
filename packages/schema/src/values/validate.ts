import { checkSchema } from '../model/check-schema.js';
import { describeSchema } from '../model/labels.js';
import type { RecordSchema, Schema, SchemaNode, UnionSchema } from '../model/schema.js';
import { describeValue } from '../support/describe.js';
import { AvroError, toAvroError } from '../support/error.js';
import { limitError, type LimitOptions, resolveLimits } from '../support/limits.js';
import { getField, type Properties } from '../support/objects.js';
import { formatPath, type PathStep } from '../support/path.js';
import { candidateFinderOf, unwrapBranch } from './branches.js';
import { fallbackOf } from './defaults.js';
import { expectationOf, hasShapeOf } from './shape.js';

/** One way in which a value does not fit its schema. */
export interface Problem {
  /** Such as `items[2].price`. Empty for the value as a whole. */
  readonly path: string;
  /** Such as `expected double, got string "9.99"`. */
  readonly message: string;
}

/** Lists every problem that would stop a value from being encoded. */
export function validate(schema: Schema, value: unknown, options: LimitOptions = {}): Problem[] {
  checkSchema(schema);
  const problems: Problem[] = [];
  const report = (path: string, { reason }: Fault): void => {
    problems.push({ path, message: reason });
  };
  walk(schema, value, resolveLimits(options.limits).maxDepth, report);
  return problems;
}

/** Finds out why an encoder, which tracks no path, failed on a value with `failure`. */
export function explainValue(
  schema: SchemaNode,
  value: unknown,
  maxDepth: number,
  failure: unknown,
): AvroError {
  let first: AvroError | undefined;
  walk(schema, value, maxDepth, (path, { code = 'INVALID_VALUE', reason, cause }) => {
    first ??= new AvroError(code, reason, { path, cause });
    return 'stop';
  });
  return first ?? toAvroError(failure, 'INVALID_VALUE');
}

/** Returns a function that gives the index of the branch that a value belongs to, or -1. */
export function createBranchSelector(
  union: UnionSchema,
): (value: unknown, maxDepth: number) => number {
  const candidatesFor = candidateFinderOf(union);
  return (value, maxDepth) => {
    const candidates = candidatesFor(value);
    if (candidates.length < 2) return candidates[0] ?? -1;
    return new Validator(maxDepth).chooseBranch(union, candidates, value);
  };
}

type Fault = Pick<AvroError, 'reason' | 'cause'> & Partial<Pick<AvroError, 'code'>>;
type Report = (path: string, fault: Fault) => 'stop' | void;

function walk(schema: SchemaNode, value: unknown, maxDepth: number, report: Report): void {
  const validator = new Validator(maxDepth, report);
  try {
    validator.check(schema, value);
  } catch (error) {
    // Too deep, or a getter threw. Going on could take for ever in a cyclic value.
    report(formatPath(validator.path), toAvroError(error, 'INVALID_VALUE'));
  }
}

/** How well a value fits. `Lossy` would drop a property or round a number. */
const enum Fit {
  Invalid,
  Lossy,
  Exact,
}

class Validator {
  readonly path: PathStep[] = [];
  /** Without this, bare unions of recursive records would try every combination of branches. */
  #choices?: Map<UnionSchema, Map<unknown, number>>;

  constructor(
    private readonly maxDepth: number,
    /** Absent when only the verdict matters, so the first problem ends the check. */
    private report?: Report,
  ) {}

  check(schema: SchemaNode, value: unknown): Fit {
    if (schema.logical) {
      try {
        value = schema.logical.conversion.toBase(value);
      } catch (error) {
        return this.#fail(toAvroError(error, 'INVALID_VALUE'));
      }
    }
    if (schema.type === 'union') return this.#checkUnion(schema, value);
    if (!hasShapeOf(schema, value)) return this.#mismatch(schema, value);
    switch (schema.type) {
      case 'float':
        return Object.is(Math.fround(value as number), value) ? Fit.Exact : Fit.Lossy;
      case 'record':
        return this.#checkRecord(schema, value as Properties);
      case 'array':
        return this.#checkEach(schema.items, (value as unknown[]).entries());
      case 'map':
        return this.#checkEach(schema.values, Object.entries(value as Properties));
      default:
        return Fit.Exact;
    }
  }

  /** The first branch that holds a value with no loss, or -1. */
  chooseBranch(union: UnionSchema, candidates: readonly number[], value: unknown): number {
    this.#choices ??= new Map();
    const known = this.#choices.get(union) ?? new Map<unknown, number>();
    this.#choices.set(union, known);
    if (!known.has(value)) {
      const { report } = this;
      this.report = undefined;
      known.set(
        value,
        candidates.find((index) => this.check(union.branches[index]!, value) === Fit.Exact) ?? -1,
      );
      this.report = report;
    }
    return known.get(value)!;
  }

  #checkUnion(union: UnionSchema, value: unknown): Fit {
    const candidates = candidateFinderOf(union)(value);
    if (candidates.length > 1) {
      if (this.chooseBranch(union, candidates, value) >= 0) return Fit.Exact;
      const reason = `none of ${describeSchema(union)} holds ${describeValue(value)} without loss`;
      return this.#fail({ reason });
    }
    const [index = -1] = candidates;
    if (index < 0) return this.#mismatch(union, value);
    return this.check(union.branches[index]!, unwrapBranch(union, index, value));
  }

  #checkRecord({ fields }: RecordSchema, record: Properties): Fit {
    this.#enter();
    let fit = Fit.Exact;
    let present = 0;
    for (const field of fields) {
      this.path.push(field.name);
      let value = getField(record, field.name);
      if (value === undefined) value = fallbackOf(field)?.();
      else present++;
      fit = Math.min(fit, this.check(field.type, value));
      this.path.pop();
      if (fit === Fit.Invalid && !this.report) break;
    }
    const given = Object.values(record).filter((value) => value !== undefined).length;
    return given > present ? Math.min(fit, Fit.Lossy) : fit;
  }

  #checkEach(schema: SchemaNode, entries: Iterable<[string | number, unknown]>): Fit {
    this.#enter();
    let fit = Fit.Exact;
    for (const [key, value] of entries) {
      this.path.push(typeof key === 'number' ? key : { key });
      fit = Math.min(fit, this.check(schema, value));
      this.path.pop();
      if (fit === Fit.Invalid && !this.report) break;
    }
    return fit;
  }

  #enter(): void {
    if (this.path.length < this.maxDepth) return;
    throw limitError('the nesting of the value (is it cyclic?)', 'maxDepth', this.maxDepth);
  }

  #mismatch(schema: SchemaNode, value: unknown): Fit {
    if (!this.report) return Fit.Invalid;
    const isUnapplied = (type: SchemaNode): boolean =>
      'logicalType' in type.attributes && !type.logical;
    const hint = (schema.type === 'union' ? schema.branches : [schema]).some(isUnapplied)
      ? '; its logical type is invalid, or was not passed in logicalTypes'
      : '';
    return this.#fail({
      reason: `expected ${expectationOf(schema, value)}, got ${describeValue(value)}${hint}`,
    });
  }

  #fail(fault: Fault): Fit {
    if (this.report?.(formatPath(this.path), fault) === 'stop') this.report = undefined;
    return Fit.Invalid;
  }
}
