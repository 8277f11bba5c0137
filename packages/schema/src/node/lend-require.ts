/**
 * Some of our dependencies are CommonJS, and call `require` for Node's modules while they load.
 * When esbuild puts such a dependency into an ES module bundle, those calls throw unless there is a
 * global `require`. A package therefore defines the global just before it imports the dependency,
 * and deletes the global just after.
 *
 * Imports run before the code of the importing module. The call to `lendRequire` must therefore be
 * in a separate module, which is imported before the dependency.
 */
import { createRequire } from 'node:module';

let isLent = false;

export function lendRequire(): void {
  if ('require' in globalThis) return;
  Object.assign(globalThis, { require: createRequire(process.execPath) });
  isLent = true;
}

export function takeRequireBack(): void {
  if (isLent) Reflect.deleteProperty(globalThis, 'require');
  isLent = false;
}
