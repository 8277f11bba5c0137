import { rmSync, writeFileSync } from 'node:fs';
import { enumOf, fixed, record } from '@avrokit/testing';
import test from 'ava';
import { workspace } from './workspace.js';

const api = (messages) => ({ protocol: 'shop.Api', messages });
const get = { request: [{ name: 'id', type: 'int' }], response: 'Order' };
const VERSION = {
  'Money.avsc': record('shop.Money', { cents: 'long', hash: fixed('Hash', 4) }),
  'Order.avsc': record('shop.Order', {
    total: 'Money',
    refund: ['null', 'Money'],
    status: 'Status',
    next: ['null', 'Line'],
  }),
  'Line.avsc': record('shop.Line', {
    order: 'Order',
    price: { is: 'Money', default: { cents: 0, hash: 'abcd' } },
  }),
  'Status.avsc': enumOf('shop.Status', ['OPEN', 'SHUT']),
  'Audit.avsc': record('other.Audit'),
  'Api.avpr': api({ get }),
};

/** A project with the folders old and new, which differ by `changes`. */
function twoVersions(t, changes = {}) {
  const filesOf = (folder, version) =>
    Object.entries(version).flatMap(([name, json]) =>
      json ? [[`${folder}/${name}`, JSON.stringify(json)]] : [],
    );
  return workspace(
    t,
    Object.fromEntries([...filesOf('old', VERSION), ...filesOf('new', { ...VERSION, ...changes })]),
  );
}

const summary = ({ file, name, path, kind }) =>
  `${file.replace('\\', '/')} ${name} ${path ?? ''} ${kind}`;

test.serial('compat reports each break once, at its file, with what was removed', async (t) => {
  const { run } = await twoVersions(t, {
    'Money.avsc': record('shop.Money', { cents: 'int', hash: fixed('Hash', 4) }),
    'Status.avsc': enumOf('shop.Status', ['OPEN']),
    'Audit.avsc': undefined,
  });
  const { out, status } = await run('compat --json old new');
  const { compatible, breaks, removed, protocols } = JSON.parse(out);
  t.deepEqual([status, compatible], [1, false]);
  t.deepEqual(breaks.map(summary), [
    'new/Money.avsc shop.Money cents type-mismatch',
    'new/Status.avsc shop.Status  missing-symbol',
    'old/Audit.avsc other.Audit  missing-type',
  ]);
  t.deepEqual(removed.map(summary), [
    'old/Audit.avsc other.Audit  type',
    'new/Status.avsc shop.Status.SHUT  symbol',
  ]);
  t.like(protocols[0], { oldClientsCanCallNewServer: true, newClientsCanCallOldServer: false });
});

test.serial(
  'a response that old clients cannot read is a break, though the type is backward compatible',
  async (t) => {
    const { run, out } = await twoVersions(t, {
      'Status.avsc': enumOf('shop.Status', ['OPEN', 'SHUT', 'LOST']),
      'Api.avpr': api({ get, list: get }),
    });
    const result = await run('compat old new');
    t.is(result.status, 1);
    t.regex(
      result.out,
      /^new.Status\.avsc: shop\.Status: the reader lacks the symbol "LOST".*\n.*old clients cannot call the new server; new clients cannot/,
    );
    t.regex(
      (
        await run(
          'compat --mode forward --references old --references new old/Order.avsc new/Order.avsc',
        )
      ).out,
      /LOST/,
    );
    t.regex(await out('compat --mode full old old'), /old is full compatible/);
  },
);

test.serial('every command finds references, and refuses two that differ', async (t) => {
  const { run, out, path } = await twoVersions(t, {
    'Status.avsc': enumOf('shop.Status', ['NEW']),
  });
  t.regex((await run('canonical old/Order.avsc')).err, /unknown type "shop\.Money".*--references/);
  t.regex(await out('canonical --references new --references old old/Order.avsc'), /"OPEN","SHUT"/);
  t.regex(await out('types --references old old/Api.avpr'), /^(?![^]*Audit)[^]*interface Money/);
  t.regex(
    await out('validate --references old old/Api.avpr old/Line.avsc'),
    /Api\.avpr: valid\n.*valid/,
  );
  await out('random --count 1 --references old --schema-file old/Line.avsc line.avro');
  writeFileSync(path('status.avsc'), '"shop.Status"');
  for (const command of ['canonical', 'types']) {
    t.regex(
      (await run(`${command} --references old --references new status.avsc`)).err,
      /"shop\.Status" is defined twice/,
    );
  }
});

test.serial(
  'validate blames only the file at fault, and checks defaults across files',
  async (t) => {
    const { run } = await twoVersions(t, {
      'Money.avsc': record('shop.Money', { cents: 'string' }),
      'Status.avsc': enumOf('shop.Status', ['1']),
      'Api.avpr': undefined,
    });
    t.deepEqual(
      (await run('validate new')).err.match(/^new.\w+/gm).map((name) => name.slice(4)),
      ['Line', 'Status'],
    );
  },
);

test.serial('--out-dir keeps a folder in step with the namespaces', async (t) => {
  const { run, out, list, path } = await twoVersions(t);
  await out('types old --out-dir src');
  writeFileSync(path('src/index.ts'), '// Mine.');
  await out('types old --out-dir src --check');
  rmSync(path('old/Audit.avsc'));
  t.regex((await run('types old --out-dir src --check')).err, /other\.ts: it is out of date/);
  await run('types old --out-dir src');
  t.deepEqual(list('src'), ['index.ts', 'shop.ts']);
});

test.serial("IDL may use a folder's types without importing them", async (t) => {
  const { out } = await workspace(t, {
    'in/Id.avsc': JSON.stringify(fixed('n.Id', 1)),
    'in/a.avdl': 'namespace n; record A { Id id; m.B b; }',
    'in/b.avdl': '@namespace("m") protocol P { record B { n.A? a; } void call(); }',
  });
  t.regex(await out('canonical --references in in/a.avdl'), /"n\.Id".*"m\.B"/);
  t.is((await out('validate in')).match(/valid/g).length, 3);
  t.regex(await out('types in'), /interface B /);
});
