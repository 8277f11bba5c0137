/**
 * Converts Arrow's columns to the row reader's values, using Arrow's own getters where possible.
 */
import { DataType, tableFromIPC, tableToIPC, Vector } from 'apache-arrow';

/** The options that make the row reader return the same values as `rowsOf`. */
export const ROW_OPTIONS = { unions: 'wrapped', long: 'bigint' };

/** Returns the records of a table, after a round trip through Arrow's IPC format. */
export function rowsOf(table, schema) {
  return tableFromIPC(tableToIPC(table)).batches.flatMap((batch) =>
    Array.from({ length: batch.numRows }, (_, row) =>
      valueAt(schema.type === 'record' ? batch.data : batch.data.children[0], row, schema),
    ),
  );
}

const range = ({ valueOffsets }, index) =>
  Array.from(
    { length: valueOffsets[index + 1] - valueOffsets[index] },
    (_, i) => valueOffsets[index] + i,
  );

function valueAt(data, index, schema) {
  const { type, children, values } = data;
  if (schema.type === 'union') return branchAt(data, index, schema.branches);
  if (schema.type === 'record')
    return Object.fromEntries(
      schema.fields.map((field, i) => [field.name, valueAt(children[i], index, field.type)]),
    );
  if (schema.type === 'array')
    return range(data, index).map((at) => valueAt(children[0], at, schema.items));
  if (schema.type === 'map') {
    const [keys, items] = children[0].children;
    const entries = range(data, index).map((at) => [
      valueAt(keys, at, { type: 'string' }),
      valueAt(items, at, schema.values),
    ]);
    if (new Map(entries).size < entries.length) throw new Error('a key is there twice');
    return Object.fromEntries(entries);
  }
  // Arrow's getters convert times to dates or doubles, and drop a byte-order mark.
  if (schema.type === 'int' || schema.type === 'long') return values[index];
  if (DataType.isUtf8(type))
    return Buffer.from(
      values.subarray(data.valueOffsets[index], data.valueOffsets[index + 1]),
    ).toString();
  const value = new Vector([data]).get(index);
  if (DataType.isDecimal(type))
    return {
      unscaled: BigInt.asIntN(
        type.bitWidth,
        BigInt(`0x${Buffer.from(Uint32Array.from(value).buffer).reverse().toString('hex')}`),
      ),
    };
  if (DataType.isInterval(type))
    return new Uint8Array(
      Uint32Array.of(
        value[0],
        value[1],
        Number(new BigInt64Array(Int32Array.from(value).buffer)[1] / 1_000_000n),
      ).buffer,
    );
  if (schema.type === 'string')
    return Buffer.from(value)
      .toString('hex')
      .replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
  return value instanceof Uint8Array ? new Uint8Array(value) : value;
}

function branchAt(data, index, branches) {
  if (!data.getValid(index)) return null;
  const isUnion = DataType.isUnion(data.type);
  const branch = isUnion
    ? branches[data.typeIds[index]]
    : branches.find(({ type }) => type !== 'null');
  if (branch.type === 'null') return null;
  const value = isUnion
    ? valueAt(data.children[data.typeIds[index]], data.valueOffsets[index], branch)
    : valueAt(data, index, branch);
  return { [branch.fullName ?? branch.type]: value };
}

/** A logical type that reads decimals in the form that `rowsOf` returns. */
export const unscaledDecimal = {
  name: 'decimal',
  baseTypes: ['bytes', 'fixed'],
  kind: 'object',
  bind: () => ({
    fromBase: (bytes) => ({
      unscaled: BigInt.asIntN(8 * bytes.length, BigInt(`0x0${Buffer.from(bytes).toString('hex')}`)),
    }),
  }),
};
