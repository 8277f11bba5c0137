import { checkSchema } from '../model/check-schema.js';
import { describeSchema } from '../model/labels.js';
import type { RecordSchema, Schema, SchemaNode, UnionSchema } from '../model/schema.js';
import { describeValue } from '../support/describe.js';
import { AvroError, toAvroError } from '../support/error.js';
import { type LimitOptions, resolveLimits } from '../support/limits.js';
import { getField, type Properties } from '../support/objects.js';
import { formatPath, type PathStep } from '../support/path.js';
import { candidateFinderOf, unwrapBranch } from './branches.js';
import { BranchChooser } from './choose-branch.js';
import { fallbackOf } from './defaults.js';
import { checkValueDepth, expectationOf, hasShapeOf } from './shape.js';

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

/** Goes through a value beside its schema, and reports each problem at its path. */
class Validator {
  readonly path: PathStep[] = [];
  readonly #chooser: BranchChooser;
  #isStopped = false;

  constructor(
    private readonly maxDepth: number,
    private readonly report: Report,
  ) {
    this.#chooser = new BranchChooser(maxDepth);
  }

  check(schema: SchemaNode, value: unknown): void {
    if (schema.logical) {
      try {
        value = schema.logical.conversion.toBase(value);
      } catch (error) {
        return this.#fail(toAvroError(error, 'INVALID_VALUE'));
      }
    }
    if (schema.type === 'union') this.#checkUnion(schema, value);
    else if (!hasShapeOf(schema, value)) this.#mismatch(schema, value);
    else if (schema.type === 'record') this.#checkRecord(schema, value as Properties);
    else if (schema.type === 'array') this.#checkEach(schema.items, (value as unknown[]).entries());
    else if (schema.type === 'map')
      this.#checkEach(schema.values, Object.entries(value as Properties));
  }

  #checkUnion(union: UnionSchema, value: unknown): void {
    const candidates = candidateFinderOf(union)(value);
    const [index] = candidates;
    if (index === undefined) this.#mismatch(union, value);
    else if (candidates.length === 1)
      this.check(union.branches[index]!, unwrapBranch(union, index, value));
    else if (this.#chooser.choose(union, candidates, value, this.path.length) < 0) {
      const reason = `none of ${describeSchema(union)} holds ${describeValue(value)} without loss`;
      this.#fail({ reason });
    }
  }

  #checkRecord({ fields }: RecordSchema, record: Properties): void {
    checkValueDepth(this.path.length, this.maxDepth);
    for (const field of fields) {
      if (this.#isStopped) return;
      this.path.push(field.name);
      const given = getField(record, field.name);
      this.check(field.type, given === undefined ? fallbackOf(field)?.() : given);
      this.path.pop();
    }
  }

  #checkEach(schema: SchemaNode, entries: Iterable<[string | number, unknown]>): void {
    checkValueDepth(this.path.length, this.maxDepth);
    for (const [key, value] of entries) {
      if (this.#isStopped) return;
      this.path.push(typeof key === 'number' ? key : { key });
      this.check(schema, value);
      this.path.pop();
    }
  }

  #mismatch(schema: SchemaNode, value: unknown): void {
    const isUnapplied = (type: SchemaNode): boolean =>
      'logicalType' in type.attributes && !type.logical;
    const hint = (schema.type === 'union' ? schema.branches : [schema]).some(isUnapplied)
      ? '; its logical type is invalid, or was not passed in logicalTypes'
      : '';
    this.#fail({
      reason: `expected ${expectationOf(schema, value)}, got ${describeValue(value)}${hint}`,
    });
  }

  #fail(fault: Fault): void {
    if (this.report(formatPath(this.path), fault) === 'stop') this.#isStopped = true;
  }
}
