/**
 * Some of our dependencies are CommonJS, and require Node's modules as they load. When esbuild puts
 * one into a bundle that is an ES module, those calls throw unless there is a global `require`. So a
 * package lends one just before it imports such a dependency, and takes it back just after.
 *
 * Imports run before the code of the module that has them. The call of `lendRequire` must therefore
 * stand in a module of its own, which is imported before the dependency.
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
