/**
 * Returns one of Node's built-in modules, or undefined in other runtimes. There is no import
 * statement, so bundlers never see the module.
 */
export function nodeModule<Module>(name: string): Partial<Module> | undefined {
  const { process } = globalThis as { process?: { getBuiltinModule?(name: string): Module } };
  return process?.getBuiltinModule?.(`node:${name}`);
}
