import { type Table, withHeadline } from '../measure.js';
import { assertSame, avrokit, withAvsc } from '../rivals.js';
import { small } from '../shapes.js';
import { raceEncodeAndDecode } from './values.js';

export async function run(): Promise<Table[]> {
  // avsc cannot run without eval, so eval is forbidden only while Avrokit warms up. After one
  // refusal, Avrokit never tries to generate code again.
  const original = Function;
  globalThis.Function = class {
    constructor() {
      throw new EvalError('forbidden');
    }
  } as unknown as FunctionConstructor;
  small.values.forEach(avrokit(small).encode);
  globalThis.Function = original;
  const tables = await raceEncodeAndDecode(' without eval', (shape) => {
    const ours = avrokit(shape);
    const theirs = withAvsc(shape);
    for (const value of shape.values)
      assertSame(ours.decode(theirs.encode(value)), ours.decode(ours.encode(value)));
    return { avrokit: ours, 'avsc 5.7.9': theirs };
  });
  return tables.map((table) =>
    withHeadline(table, `${table.title}, x avsc with it`, ['avsc 5.7.9']),
  );
}
