const warned = new Set<string>();
/** Keys can come from data, so the set of keys must be bounded. Warnings stop after this many. */
const MAX_WARNINGS = 1000;

/** Warns once for each key: as a process warning in Node, and on the console elsewhere. */
export function warnOnce(key: string, describe: () => string): void {
  if (warned.has(key) || warned.size >= MAX_WARNINGS) return;
  warned.add(key);
  const { process } = globalThis as {
    process?: { emitWarning?(text: string, type: string): void };
  };
  if (process?.emitWarning) process.emitWarning(describe(), 'AvrokitWarning');
  else console.warn(`Avrokit: ${describe()}`);
}
