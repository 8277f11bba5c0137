import { type AvroError, toAvroError } from './error.js';
import { copyError } from './hints.js';

/** One step into a value: a field's name, an array index or a map key. */
export type PathStep = string | number | { readonly key: string };

/** Appends `rest` to `start`, with a dot where one is needed. */
export function joinPath(start: string, rest: string): string {
  return start && rest && !rest.startsWith('[') ? `${start}.${rest}` : start + rest;
}

/** Prints steps as JavaScript would write them: `items[2].tags["a b"]`. */
export function formatPath(steps: readonly PathStep[]): string {
  return steps.map(formatStep).reduce(joinPath, '');
}

function formatStep(step: PathStep): string {
  if (typeof step === 'string') return step;
  return `[${JSON.stringify(typeof step === 'number' ? step : step.key)}]`;
}

/** Returns a copy of an error with one more step at the start of its path. */
export function errorWithin(error: unknown, step: PathStep): AvroError {
  const inner = toAvroError(error, 'INVALID_DATA');
  return copyError(inner, { path: joinPath(formatStep(step), inner.path ?? '') });
}

/** Splits a path that `formatPath` has printed into its names, indexes and keys. */
export function parsePath(path: string): (string | number)[] {
  const steps = path.matchAll(/\[(\d+|"(?:[^"\\]|\\.)*")\]|[^.[]+/g);
  return Array.from(steps, ([name, inner]) =>
    inner ? (JSON.parse(inner) as string | number) : name,
  );
}
