import { inPlaceConversionOf } from '@avrokit/schema/internal/logical';
import { takesNoBytes } from '@avrokit/schema/internal/model';
import { setOwn } from '@avrokit/schema/internal/objects';
import type { ArrayPlan, MapPlan, Plan } from '@avrokit/schema/internal/resolution';
import { FIELDS_PER_LOOP, fieldsOfUnion, type Inlining } from '../../engine/inlining.js';
import { literal, propertyName } from '../../engine/program.js';
import { MAX_PRESIZED_ITEMS } from '../arrays.js';
import { composeRead } from '../closures.js';
import { type Primitives, REJECT } from './primitives.js';
import { generateRecord } from './records.js';

/**
 * Generates one function of a decoder. In the generated code, `b` is the bytes, `p` is the
 * position, and `r` is the ByteReader that holds all other state. The function's value is nested
 * `depth` levels deep. A part of that value is nested `level` levels deeper.
 */
export class FunctionGenerator {
  #variables = 0;
  #levels = 0;

  constructor(
    readonly primitives: Primitives,
    readonly inlining: Inlining,
  ) {}

  /** Returns the name of the function that reads a plan. */
  functionFor(plan: Plan): string {
    return this.define(
      plan,
      '',
      (generator) => `let value;\n${generator.#inline('value', plan, 0)}`,
    );
  }

  /**
   * Defines another function and returns its name. The statements from `write` must leave the
   * result in `value`.
   */
  define(
    key: unknown,
    moreParameters: string,
    write: (generator: FunctionGenerator) => string,
  ): string {
    const { primitives } = this;
    return primitives.program.define(key, `r, b, view, p, depth${moreParameters}`, () => {
      const generator = new FunctionGenerator(primitives, this.inlining.fork());
      const statements = write(generator);
      // One check covers the deepest inlined level. Near the limit it may reject a valid value,
      // which the closures then read.
      return `${primitives.locals()}
        if (depth + ${generator.#levels} > r.settings.maxDepth) ${REJECT}
        ${statements}
        if (p > b.length) ${REJECT}
        r.offset = p;
        return value;`;
    });
  }

  /** Returns a name for a new variable. */
  variable(): string {
    return `v${this.#variables++}`;
  }

  /** Returns statements that read one value into a variable. */
  assign(target: string, plan: Plan, level: number): string {
    if (this.inlining.canInline(plan, fieldsOf(plan))) return this.#inline(target, plan, level);
    return `${target} = ${this.functionFor(plan)}(r, b, view, p, depth + ${level}); p = r.offset;`;
  }

  #inline(target: string, plan: Plan, level: number): string {
    const { primitives } = this;
    this.inlining.add(plan, fieldsOf(plan));
    switch (plan.kind) {
      case 'scalar':
        return primitives.scalar(target, plan);
      case 'enum':
        if (plan.symbols.some((symbol) => typeof symbol !== 'string')) break;
        return `${primitives.index(plan.symbols.length)} ${target} = ${primitives.program.refer(plan.symbols)}[x];`;
      case 'array':
        return this.#array(target, plan, this.#enter(level));
      case 'map':
        return this.#map(target, plan, this.#enter(level));
      case 'record':
        if (plan.missing.length > 0) break;
        return generateRecord(this, target, plan, this.#enter(level));
      case 'union':
        return this.#union(target, plan.branches, level);
      case 'wrap':
        return `${this.assign(target, plan.inner, level)} ${target} = ${wrapped(plan, target)};`;
      case 'logical':
        return this.#logical(target, plan, level);
    }
    return primitives.callClosure(target, composeRead(plan), level);
  }

  #logical(
    target: string,
    { inner, conversion }: Extract<Plan, { kind: 'logical' }>,
    level: number,
  ): string {
    const { primitives } = this;
    const convert = (base: string): string =>
      `${primitives.program.refer(conversion)}.fromBase(${base})`;
    const inPlace = inner.kind === 'scalar' && inPlaceConversionOf(conversion, inner.reader);
    if (inPlace) {
      const get = `${primitives.program.refer(inPlace.get)}(b, p, x)`;
      return primitives.bytes(target, inner, (bytes) => `${get} ?? ${convert(bytes)}`);
    }
    // A user's conversion must not see a value that ran past the end.
    return `${this.assign(target, inner, level)} if (p > b.length) ${REJECT} ${target} = ${convert(target)};`;
  }

  #enter(level: number): number {
    this.#levels = Math.max(this.#levels, level + 1);
    return level + 1;
  }

  /** The cases are the encoded indexes, so an index of one byte needs no decoding. */
  #union(target: string, branches: readonly Plan[], level: number): string {
    const cases = branches.map(
      (branch, i) => `case ${2 * i}: { ${this.assign(target, branch, level)} break; }`,
    );
    const head =
      branches.length <= 0x40
        ? 'switch (b[p++])'
        : `${this.primitives.index(branches.length)} switch (2 * x)`;
    return `${head} {\n${cases.join('\n')}\ndefault: ${REJECT}\n}`;
  }

  #array(target: string, plan: ArrayPlan, level: number): string {
    const item = this.variable();
    const readCount = this.primitives.blockCount('count', takesNoBytes(plan.writer.items));
    return loopOverBlocks(
      readCount,
      `let length = 0, ${item}; ${target} = new Array(Math.min(count, ${MAX_PRESIZED_ITEMS}));`,
      `${this.assign(item, plan.items, level)} ${target}[length++] = ${item};`,
    );
  }

  #map(target: string, plan: MapPlan, level: number): string {
    const item = this.variable();
    const readCount = this.primitives.blockCount('count', false);
    return loopOverBlocks(
      readCount,
      `let key, ${item}; ${target} = {};`,
      `${this.primitives.key('key')}
      ${this.assign(item, plan.values, level)}
      if (key !== "__proto__") ${target}[key] = ${item};
      else ${this.primitives.program.refer(setOwn)}(${target}, key, ${item});`,
    );
  }
}

/** Returns how much code a plan takes, counted in fields. Nested plans are not included. */
function fieldsOf(plan: Plan): number {
  switch (plan.kind) {
    case 'record':
      return plan.steps.length + 1;
    case 'union':
      return fieldsOfUnion(
        plan.branches.length,
        plan.branches.some((branch) => branch.kind === 'scalar' && branch.writer.type === 'null'),
      );
    case 'array':
    case 'map':
      return FIELDS_PER_LOOP;
    default:
      return 0;
  }
}

/** Returns an expression that wraps a value with the label of its union branch. */
function wrapped({ label, tagged }: Extract<Plan, { kind: 'wrap' }>, value: string): string {
  return tagged
    ? `{ type: ${literal(label)}, value: ${value} }`
    : `{ ${propertyName(label)}: ${value} }`;
}

/**
 * Generates the loop over the items of an array or a map. `setUp` runs after the first count is
 * read.
 */
function loopOverBlocks(readCount: string, setUp: string, readItem: string): string {
  return `{ let count; ${readCount} ${setUp}
    while (count > 0) { for (; count > 0; count--) { ${readItem} } ${readCount} } }`;
}
