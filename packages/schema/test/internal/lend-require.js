import { EventEmitter } from 'node:events';
import { lendRequire, takeRequireBack } from '@avrokit/schema/internal/node';
import test from 'ava';

test.serial("a global require loads Node's modules until it is taken back", (t) => {
  t.false('require' in globalThis);
  lendRequire();
  t.is(globalThis.require('node:events'), EventEmitter);
  takeRequireBack();
  t.false('require' in globalThis);
});

test.serial('lending twice keeps the first require, and one call takes it back', (t) => {
  lendRequire();
  const first = globalThis.require;
  lendRequire();
  t.is(globalThis.require, first);
  takeRequireBack();
  t.false('require' in globalThis);
});

test.serial("an application's own global require is neither replaced nor removed", async (t) => {
  t.teardown(() => delete globalThis.require);
  lendRequire();
  takeRequireBack();
  // The query loads a second copy of the module, which has never lent anything.
  const fresh = await import('../../dist/node/lend-require.js?fresh');
  for (const loader of [{ lendRequire, takeRequireBack }, fresh]) {
    for (const own of [() => {}, undefined]) {
      globalThis.require = own;
      loader.lendRequire();
      loader.takeRequireBack();
      t.true('require' in globalThis);
      t.is(globalThis.require, own);
    }
  }
});
