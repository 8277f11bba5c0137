/** One of Node's modules, where there is one. It is not imported, so bundlers never see it. */
export function nodeModule<Module>(name: string): Partial<Module> | undefined {
  const { process } = globalThis as { process?: { getBuiltinModule?(name: string): Module } };
  return process?.getBuiltinModule?.(`node:${name}`);
}
