/**
 * A decoder of its own for a small message with no array or map: one function, with the position in a
 * local variable and no ByteReader, whose making alone is a third of the time of a tiny record. On any fault
 * it gives undefined, and leaves the bytes to the general decoder.
 */
import {
  countEmptyFields,
  defaultOf,
  type Plan,
  type RecordPlan,
  type ScalarPlan,
} from '@avrokit/schema/internal';
import type { Program } from '../engine/program.js';
import { ByteReader } from './byte-reader.js';
import { copyBytes, viewBytes } from './copy-bytes.js';
import { propertyName, wrapped } from './expressions.js';
import { doubleAt, floatAt } from './numbers.js';
import { methodFor } from './scalars.js';
import { decodeAlone } from './text.js';

/** Past this size, strings are cheaper by way of a ByteReader's window. */
export const MAX_SMALL_BYTES = 192;

/** More parts than this would make a function that V8 is slow to optimise. It also bounds the nesting. */
export const MAX_SMALL_PARTS = 96;

export type SmallRead = (bytes: Uint8Array, offset: number, copiesBytes: boolean) => unknown;

/** Adds the function to a program, and gives its name. */
export function defineSmallRead(program: Program, plan: Plan): string | undefined {
  if (!isSmall(plan)) return undefined;
  const body = (): string => `let y, shift, high, start, value;
    ${new SmallGenerator(program).assign('value', plan)}
    return p === b.length ? value : undefined;`;
  return program.define(defineSmallRead, 'b, p, copiesBytes', body);
}

function isSmall(root: Plan): boolean {
  const plans = [root];
  for (const plan of plans) {
    const parts = partsOfPlan(plan);
    if (!parts || plans.length + parts.length > MAX_SMALL_PARTS) return false;
    plans.push(...parts);
  }
  return true;
}

/** Undefined for a plan that is left to the general decoder. */
function partsOfPlan(plan: Plan): readonly Plan[] | undefined {
  switch (plan.kind) {
    case 'scalar':
      return methodFor(plan) || plan.writer.type === 'null' || plan.writer.type === 'fixed'
        ? []
        : undefined;
    case 'enum':
      return plan.symbols.every((symbol) => typeof symbol === 'string') ? [] : undefined;
    case 'union':
      return plan.branches.length <= 0x40 ? plan.branches : undefined;
    case 'wrap':
    case 'logical':
      return [plan.inner];
    case 'record': {
      const steps = plan.steps.flatMap((step) => step?.plan ?? []);
      const isWhole = steps.length === plan.steps.length && plan.missing.length === 0;
      return isWhole &&
        countEmptyFields(plan.writer) === 0 &&
        plan.defaults.length < MAX_SMALL_PARTS
        ? steps
        : undefined;
    }
    default:
      return undefined;
  }
}

/** Up to 28 bits of a varint, into a variable. `y` is left with the last byte. */
const word = (bits: string): string => `y = b[p++]; ${bits} = y & 0x7f;
  for (shift = 7; y > 0x7f && shift < 28; shift += 7) { y = b[p++]; ${bits} |= (y & 0x7f) << shift; }`;

/** In the code, `b` is the bytes and `p` the position. It may run past the end, which is found out last. */
class SmallGenerator {
  #variables = 0;

  constructor(private readonly program: Program) {}

  /** Statements that read one value into a variable. */
  assign(target: string, plan: Plan): string {
    switch (plan.kind) {
      case 'enum':
        return `${this.#count(`x >= ${plan.symbols.length}`)} ${target} = ${this.program.refer(plan.symbols)}[x];`;
      case 'union': {
        const cases = plan.branches.map(
          (branch, i) => `case ${2 * i}: { ${this.assign(target, branch)} break; }`,
        );
        return `switch (b[p++]) {\n${cases.join('\n')}\ndefault: return;\n}`;
      }
      case 'wrap':
        return `${this.assign(target, plan.inner)} ${target} = ${wrapped(plan, target)};`;
      case 'logical':
        // A user's conversion must not see what lay past the end.
        return `${this.assign(target, plan.inner)} if (p > b.length) return;
          ${target} = ${this.program.refer(plan.conversion)}.fromBase(${target});`;
      case 'record':
        return this.#record(target, plan);
      default:
        return this.#scalar(target, plan as ScalarPlan);
    }
  }

  #record(target: string, { steps, reader }: RecordPlan): string {
    const names = new Map(steps.map((step) => [step!.field, `v${this.#variables++}`]));
    const reads = steps.map(
      (step) =>
        `let ${names.get(step!.field)}; ${this.assign(names.get(step!.field)!, step!.plan)}`,
    );
    const members = reader.fields.map(
      (field) =>
        `${propertyName(field.name)}: ${names.get(field) ?? `${this.program.refer(defaultOf(field))}()`}`,
    );
    return `${reads.join('\n')}\n${target} = { ${members.join(', ')} };`;
  }

  #scalar(target: string, plan: ScalarPlan): string {
    const { program } = this;
    const take = (size: number | string, value: string): string =>
      `if (p + ${size} > b.length) return; ${target} = ${value}; p += ${size};`;
    const bytes = (size: number | string): string =>
      take(
        size,
        `copiesBytes ? ${program.refer(copyBytes)}(b, p, ${size}) : ${program.refer(viewBytes)}(b, p, ${size})`,
      );
    switch (methodFor(plan)) {
      case 'readBoolean':
        return `if ((x = b[p++]) > 1) return; ${target} = x === 1;`;
      case 'readInt':
        return `${this.#long(target)} if (y > 0x7f || (${target} | 0) !== ${target}) return; ${target} |= 0;`;
      case 'readLong':
        return `start = p; ${this.#long(target)}
          if (y > 0x7f) { x = new ${program.refer(ByteReader)}(b); x.offset = start; ${target} = x.readLong(); p = x.offset; }`;
      case 'readFloat':
        return take(4, `${program.refer(floatAt)}(b, p)`);
      case 'readDouble':
        return take(8, `${program.refer(doubleAt)}(b, p)`);
      case 'readString':
        return `${this.#count('false')} ${take('x', `${program.refer(decodeAlone)}(b, p, p + x)`)} if (${target} === undefined) return;`;
      case 'readBytes':
        return `${this.#count('false')} ${bytes('x')}`;
      default:
        return plan.writer.type === 'fixed' ? bytes(plan.writer.size) : `${target} = null;`;
    }
  }

  /** A length or an index, into `x`. */
  #count(isTooLarge: string): string {
    return `if ((x = b[p++]) > 0x7f) x = (x & 0x7f) | (b[p++] << 7); if (x & 0x4001) return; x >>= 1; if (${isTooLarge}) return;`;
  }

  /** A varint of up to 53 bits. A longer one leaves `y` above 0x7f. */
  #long(target: string): string {
    return `${word('x')}
      if (y > 0x7f) {
        ${word('high')}
        if (high >>> 25 !== 0) y = 0x80;
        ${target} = high * 2 ** 27 + (x >> 1);
        if (x & 1) ${target} = -${target} - 1;
      } else ${target} = (x >> 1) ^ -(x & 1);`;
  }
}
