import { bytes, hex, record, startRegistry } from '@avrokit/testing';
import test from 'ava';
import { lines, USER_LINES, workspace } from './workspace.js';

test.serial('jsontofrag and fragtojson convert between JSON and bare values', async (t) => {
  const { bytesOf, prints } = await workspace(t);
  const input = await bytesOf('jsontofrag --schema-file user.avsc users.json');
  t.is(hex(input), 'feffffffffffffffff0102020100');
  await prints('fragtojson --no-pretty --schema-file user.avsc -', USER_LINES, { input });
  await prints(
    'fragtojson --plain --schema-file user.avsc -',
    '{\n  "id": 1,\n  "born": "1970-01-02"\n}\n',
    { input: bytes('020202') },
  );
  await prints('fragtojson "int" -', '1\n2\n', { input: [bytes('02'), bytes('04')] });
  await prints('fragtojson "null" -', '');
});

test.serial('fragtojson fails without a schema, or on bytes that do not fit it', async (t) => {
  const { fails, rejects, check } = await workspace(t, { 'in.bin': bytes('0280') });
  await rejects('fragtojson in.bin', 'a schema is needed: give --schema-file or --schema');
  await fails(
    'fragtojson "null" in.bin',
    'in.bin: it has bytes, but values of this schema have none',
  );
  await check('fragtojson "int" in.bin', {
    out: '1\n',
    err: 'avrokit: in.bin: a value at byte 1 runs past the end of the 2 bytes\n',
    status: 1,
  });
  await fails(
    'fragtojson "null" -',
    'standard input: it has bytes, but values of this schema have none',
    { input: bytes('0000000001') },
  );
});

const ID = '000102030405060708090a0b0c0d0e0f';

test.serial('fragtojson says what kind of header the bytes seem to have', async (t) => {
  const { fails } = await workspace(t);
  for (const [header, description] of [
    ['4f626a01', 'a container file; read it with tojson'],
    ['c301 0102030405060708', 'a single-object message with the fingerprint 0102030405060708'],
    ['00 00010203', 'a Confluent message with the schema id 66051; read it with --registry URL'],
    [`01 ${ID}`, `a Confluent message with the schema GUID ${ID}; read it with --registry URL`],
    [`0300 ${ID}`, `an AWS Glue message with the schema version ${ID}`],
  ]) {
    const options = { input: bytes(`${header} 0261`) };
    await fails(
      'fragtojson -',
      `standard input: it is not readable without a schema, and looks like ${description}`,
      options,
    );
    await fails(
      'fragtojson "string" -',
      `standard input: it is not bare values of this schema, and looks like ${description}`,
      options,
    );
  }
});

test.serial('fragtojson warns if bare values could also be one value after a header', async (t) => {
  const { check, prints } = await workspace(t);
  await check(
    'fragtojson "int" -',
    {
      out: lines(0, 0, 0, 0, 1, 2),
      err: 'avrokit: warning: this is read as bare values, but may be a Confluent message with the schema id 2; read it with --registry URL\n',
    },
    { input: bytes('0000000002 04') },
  );
  await prints('fragtojson "int" -', lines(0, 0, 0, 0, 1, 2, 3), {
    input: bytes('0000000002 0406'),
  });
  await prints('fragtojson "int" -', lines(-40, 49, 53, -1, 2), { input: bytes('4f626a01 04') });
});

test.serial('fragtojson fetches the schema of a Confluent message from a registry', async (t) => {
  const { url, model, requests } = await startRegistry(t);
  const { prints, read } = await workspace(t, { 'message.bin': bytes('0000000001 020202') });
  model.register('users', { schema: `${read('user.avsc')}` });
  model.register(':.test:users', {
    schema: JSON.stringify(record('R', { a: 'int', b: 'int', c: 'int' })),
  });
  const line = `fragtojson --no-pretty --registry ${url}`;
  await prints(`${line} message.bin`, '{"id":1,"born":{"int":1}}\n');
  await prints(`${line} --plain message.bin`, '{"id":1,"born":"1970-01-02"}\n');
  await prints(`${line} --subject :.test:users message.bin`, '{"a":1,"b":1,"c":1}\n');
  await prints(
    `${line} --header 'X-A: 1' ${JSON.stringify(record('User', { id: 'double' }))} message.bin`,
    '{"id":1}\n',
  );
  t.is(requests.at(-1).headers['x-a'], '1');
});
