/** Counts calls of functions, to show which path some code took. */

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
