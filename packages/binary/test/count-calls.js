/**
 * Counts calls of built-in functions and of methods, to show which path some code took. Import this
 * module before @avrokit/binary, which keeps references to several built-in functions as it loads.
 */
// This loads first, so the `fromCharCode` that its general UTF-8 path uses is not counted.
import '@avrokit/schema/internal/text';
import buffer from 'node:buffer';

let counts;

/** Makes `countCalls` see some functions of an object. */
export function watch(owner, names) {
  for (const name of names) {
    owner[name] = new Proxy(owner[name], {
      apply(original, self, args) {
        counts?.set(name, (counts.get(name) ?? 0) + 1);
        return Reflect.apply(original, self, args);
      },
    });
  }
}

/** Runs `work`. Returns its result, and the number of calls of each of `names` that it called. */
export function countCalls(names, work) {
  counts = new Map();
  try {
    const result = work();
    const calls = [...counts].filter(([name]) => names.includes(name));
    return { result, calls: Object.fromEntries(calls) };
  } finally {
    counts = undefined;
  }
}

watch(String, ['fromCharCode']);
watch(buffer, ['isAscii']);
watch(Buffer.prototype, ['latin1Slice', 'ucs2Slice', 'utf8Write']);
