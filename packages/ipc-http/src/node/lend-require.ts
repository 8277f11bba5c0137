/**
 * undici is CommonJS and requires Node's modules. In a bundle that is an ES module, esbuild turns those
 * calls into ones that throw unless there is a global `require`. This lends one while it loads.
 */
import { createRequire } from 'node:module';

const isLent = !('require' in globalThis);
if (isLent) Object.assign(globalThis, { require: createRequire(process.execPath) });

export function takeRequireBack(): void {
  if (isLent) Reflect.deleteProperty(globalThis, 'require');
}
