import assert from 'node:assert/strict';
import { parseSchema, type UnionSchema } from '@avrokit/schema';
import {
  createBranchSelector,
  createPlan,
  defaultOf,
  explainValue,
  ForwardParser,
  labelOf,
  LruCache,
  parseJson,
  type Plan,
  readDefinition,
  SchemaPrinter,
  stringifyJson,
  unwrapBranch,
  valueOptionsOf,
} from '@avrokit/schema/toolkit';

/** An encoding of a user's own handles every kind of plan, and the compiler checks that it does. */
function describe(plan: Plan): string {
  switch (plan.kind) {
    case 'scalar':
      return `${plan.writer.type} as ${plan.reader.type}`;
    case 'enum':
      return plan.writer.name;
    case 'array':
      return describe(plan.items);
    case 'map':
      return describe(plan.values);
    case 'record':
      return plan.steps.map((step) => step && describe(step.plan)).join();
    case 'union':
      return plan.branches.map(describe).join();
    case 'wrap':
      return `${plan.label}: ${describe(plan.inner)}`;
    case 'logical':
      return describe(plan.inner);
    case 'mismatch':
      return plan.problem;
  }
}

const union = parseSchema(['long', 'double']) as UnionSchema;
assert.equal(
  describe(createPlan(parseSchema(['int', 'string']), union)),
  'long: int as long,missing-branch',
);
assert.equal(createBranchSelector(union)({ double: 1 }, 10), 1);
assert.equal(unwrapBranch(union, 1, { double: 1 }), 1);
assert.equal(explainValue(union, 'a', 10, undefined).code, 'INVALID_VALUE');

const text = '{"type":"record","name":"A","fields":[{"name":"b","type":"B","default":"X"}]}';
const parser = new ForwardParser(valueOptionsOf({ long: 'bigint' }));
parser.declare({ type: 'enum', name: 'B', symbols: ['X'] }, '', undefined);
const parsed = parser.parse(readDefinition(text, {}));
parser.finish();
assert.equal(labelOf(parsed), 'A');
assert.equal(parsed.type === 'record' && defaultOf(parsed.fields[0]!)?.(), 'X');
assert.equal(stringifyJson(new SchemaPrinter().print(union)), '["long","double"]');
assert.deepEqual(parseJson('[1.0, 9007199254740993]'), [1, 9007199254740993n]);

const cache = new LruCache<string, number>(1);
cache.set('old', 1);
cache.set('new', 2);
assert.deepEqual([cache.get('old'), cache.get('new')], [undefined, 2]);
