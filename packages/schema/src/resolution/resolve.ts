import { symbolIndexesOf } from '../model/indexes.js';
import { labelOf } from '../model/labels.js';
import type {
  ArraySchema,
  EnumSchema,
  Field,
  MapSchema,
  RecordSchema,
  SchemaNode,
} from '../model/schema.js';
import { quote } from '../support/describe.js';
import { outputConversionOf } from '../values/buffers.js';
import { findMismatch, matchBranch } from './match.js';
import { findChangeOfMeaning, type MeaningRule } from './meaning.js';
import { type EnumPlan, mismatch, type Plan, type RecordPlan, type ScalarPlan } from './plan.js';

/**
 * Tests whether a pair of nested types is checked separately. The resolver treats such a pair as a
 * match.
 */
export type PairTest = (writer: SchemaNode, reader: SchemaNode) => boolean;

/** A placeholder plan that contains no mismatch. It is only inspected, never used for reading. */
const SKIPPED_PLAN = { kind: 'union', branches: [] } as unknown as Plan;

/** Applies the rules of schema resolution. A mismatch is recorded in the plan and is not thrown. */
export class Resolver {
  readonly #named = new Map<SchemaNode, Map<SchemaNode, Plan>>();

  /**
   * The fields of records are resolved from this queue, so that deep nesting and cycles cannot
   * overflow the stack.
   */
  readonly #unfinished: (() => void)[] = [];
  readonly #rule: MeaningRule;
  readonly #isCheckedSeparately: PairTest | undefined;

  constructor(rule: MeaningRule, isCheckedSeparately?: PairTest) {
    this.#rule = rule;
    this.#isCheckedSeparately = isCheckedSeparately;
  }

  plan(writer: SchemaNode, reader: SchemaNode): Plan {
    const plan = this.#resolvePair(writer, reader);
    for (const finish of this.#unfinished) finish();
    return plan;
  }

  #resolve(writer: SchemaNode, reader: SchemaNode): Plan {
    const isCheckedSeparately = this.#isCheckedSeparately;
    const isSkipped =
      isCheckedSeparately &&
      (reader.type === 'union' ? reader.branches : [reader]).some((type) =>
        isCheckedSeparately(writer, type),
      );
    return isSkipped ? SKIPPED_PLAN : this.#resolvePair(writer, reader);
  }

  #resolvePair(writer: SchemaNode, reader: SchemaNode): Plan {
    if (writer.type === 'union') {
      const branches = writer.branches.map((branch) => this.#resolve(branch, reader));
      return { kind: 'union', writer, branches };
    }
    if (reader.type === 'union') {
      const branch = matchBranch(writer, reader, this.#rule);
      if ('problem' in branch) return branch;
      const inner = this.#resolve(writer, branch);
      const isWrapped = reader.wrapped && branch.type !== 'null';
      return isWrapped
        ? { kind: 'wrap', label: labelOf(branch), inner, ...(reader.tagged && { tagged: true }) }
        : inner;
    }
    const inner =
      findMismatch(writer, reader, this.#rule) ??
      findChangeOfMeaning(writer, reader, this.#rule) ??
      this.#named.get(writer)?.get(reader) ??
      this.#resolveMatching(writer, reader);
    const conversion = outputConversionOf(reader);
    return conversion ? { kind: 'logical', conversion, inner } : inner;
  }

  #resolveMatching(writer: SchemaNode, reader: SchemaNode): Plan {
    switch (writer.type) {
      case 'array': {
        const items = this.#resolve(writer.items, (reader as ArraySchema).items);
        return { kind: 'array', writer, items };
      }
      case 'map': {
        const values = this.#resolve(writer.values, (reader as MapSchema).values);
        return { kind: 'map', writer, values };
      }
      case 'enum':
        return this.#remember(reader, resolveEnum(writer, reader as EnumSchema));
      case 'record':
        return this.#resolveRecord(writer, reader as RecordSchema);
      default:
        return { kind: 'scalar', writer, reader } as ScalarPlan;
    }
  }

  #resolveRecord(writer: RecordSchema, reader: RecordSchema): RecordPlan {
    const targets = writer === reader ? reader.fields : matchFields(writer, reader);
    const filled = new Set(targets);
    const unfilled = reader.fields.filter((field) => !filled.has(field));
    const steps: RecordPlan['steps'][number][] = [];
    const noDefault = 'the writer lacks this field; give it a default in the reader';
    const plan = this.#remember(reader, {
      kind: 'record',
      writer,
      reader,
      steps,
      defaults: unfilled.filter((field) => field.default !== undefined),
      missing: unfilled
        .filter((field) => field.default === undefined)
        .map((field) => ({ field, plan: mismatch('missing-default', noDefault) })),
    });
    this.#unfinished.push(() => {
      for (const [index, field] of targets.entries()) {
        steps.push(field && { field, plan: this.#resolve(writer.fields[index]!.type, field.type) });
      }
    });
    return plan;
  }

  #remember<P extends RecordPlan | EnumPlan>(reader: SchemaNode, plan: P): P {
    const byReader = this.#named.get(plan.writer) ?? new Map<SchemaNode, Plan>();
    this.#named.set(plan.writer, byReader.set(reader, plan));
    return plan;
  }
}

/** Finds the reader's field for each of the writer's fields, first by name and then by alias. */
function matchFields(writer: RecordSchema, reader: RecordSchema): (Field | undefined)[] {
  const written = new Set(writer.fields.map((field) => field.name));
  const targets = new Map(reader.fields.map((field) => [field.name, field]));
  const claimed = new Set(targets.keys());
  for (const field of reader.fields) {
    if (written.has(field.name)) continue;
    const alias = field.aliases.find((name) => written.has(name) && !claimed.has(name));
    if (alias === undefined) continue;
    targets.set(alias, field);
    claimed.add(alias);
  }
  return writer.fields.map((field) => targets.get(field.name));
}

function resolveEnum(writer: EnumSchema, reader: EnumSchema): EnumPlan {
  const advice = 'add it, or give the enum a default';
  const symbols = writer.symbols.map((symbol) =>
    writer === reader || symbolIndexesOf(reader).has(symbol)
      ? symbol
      : (reader.default ??
        mismatch('missing-symbol', `the reader lacks the symbol ${quote(symbol)}; ${advice}`)),
  );
  return { kind: 'enum', writer, symbols };
}
