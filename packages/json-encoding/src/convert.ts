import type { SchemaNode } from '@avrokit/schema';
import { cacheBySchema } from '@avrokit/schema/internal/caches';
import { errorWithin } from '@avrokit/schema/internal/errors';
import { isJsonArray, isJsonObject } from '@avrokit/schema/internal/json';
import type { Properties } from '@avrokit/schema/internal/objects';
import {
  type ArrayPlan,
  createPlan,
  type MapPlan,
  mismatchError,
  type Plan,
  type RecordPlan,
} from '@avrokit/schema/internal/resolution';
import { withLabel } from '@avrokit/schema/internal/values';
import { checkDepth, type Convert } from './convert-context.js';
import { convertPlainForm } from './convert-plain-form.js';
import { convertRecord } from './convert-record.js';
import { convertEnum, convertScalar, throwUnexpected } from './convert-scalar.js';
import { convertLabelled, convertPlain } from './convert-union.js';
import { withDecimalTextWarning } from './decimal-text.js';

/**
 * Turns a resolution plan into a function from parsed JSON to values. The function modifies and
 * reuses the parsed objects where it can. For plain JSON it copies them, because the same object
 * may be tried against several union branches.
 */
export class ConvertCompiler {
  readonly #records = new Map<RecordPlan, Convert>();

  readonly #trialConverterOf = cacheBySchema((branch: SchemaNode) =>
    this.compile(createPlan(branch, branch), branch),
  );

  constructor(
    readonly isPlain: boolean,
    readonly ignoresUnknownFields: boolean,
  ) {}

  /**
   * `place` names the nearest field, for use in warnings. It is empty for JSON that this package
   * printed itself, which never causes a warning.
   */
  compile(plan: Plan, writer: SchemaNode, place = 'the value'): Convert {
    const convert = this.#compilePlan(plan, place);
    return this.isPlain
      ? convertPlainForm(writer, convert)
      : withDecimalTextWarning(writer, place, convert);
  }

  /** Compiles a converter for a field's default, which is always given as Avro's labelled JSON. */
  compileForDefault(plan: Plan, writer: SchemaNode): Convert {
    return new ConvertCompiler(false, false).compile(plan, writer, '');
  }

  #compilePlan(plan: Plan, place: string): Convert {
    switch (plan.kind) {
      case 'scalar':
        return convertScalar(plan);
      case 'enum':
        return convertEnum(plan);
      case 'array':
        return this.#compileArray(plan, place);
      case 'map':
        return this.#compileMap(plan, place);
      case 'record':
        if (!this.#records.has(plan)) this.#records.set(plan, convertRecord(plan, this));
        return this.#records.get(plan)!;
      case 'union': {
        const { writer } = plan;
        const branches = plan.branches.map((branch, i) =>
          this.compile(branch, writer.branches[i]!, place),
        );
        return this.isPlain
          ? convertPlain(writer, branches, this.#trialConverterOf)
          : convertLabelled(writer, branches);
      }
      case 'wrap': {
        const convert = this.#compilePlan(plan.inner, place);
        return (json, depth, context) =>
          withLabel(plan.label, plan.tagged, convert(json, depth, context));
      }
      case 'logical': {
        const convert = this.#compilePlan(plan.inner, place);
        return (json, depth, context) => plan.conversion.fromBase(convert(json, depth, context));
      }
      case 'mismatch':
        return () => {
          throw mismatchError(plan);
        };
    }
  }

  #compileArray({ writer, items }: ArrayPlan, place: string): Convert {
    const convertItem = this.compile(items, writer.items, place);
    return (json, depth, context) => {
      if (!isJsonArray(json)) throwUnexpected(writer, json);
      checkDepth(depth, context);
      const array = (this.isPlain ? json.slice() : json) as unknown[];
      let i = 0;
      try {
        for (; i < json.length; i++) array[i] = convertItem(json[i]!, depth + 1, context);
      } catch (error) {
        throw errorWithin(error, i);
      }
      return array;
    };
  }

  #compileMap({ writer, values }: MapPlan, place: string): Convert {
    const convertValue = this.compile(values, writer.values, place);
    return (json, depth, context) => {
      if (!isJsonObject(json)) throwUnexpected(writer, json);
      checkDepth(depth, context);
      const map: Properties = this.isPlain ? { ...json } : json;
      for (const key of Object.keys(json)) {
        try {
          const given = json[key]!;
          const value = convertValue(given, depth + 1, context);
          if (!Object.is(value, given)) map[key] = value;
        } catch (error) {
          throw errorWithin(error, { key });
        }
      }
      return map;
    };
  }
}
