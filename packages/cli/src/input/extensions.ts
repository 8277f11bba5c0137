export function isDefinitionPath(path: string): boolean {
  return /\.av(sc|pr|dl)$/i.test(path);
}

export function isIdlPath(path: string): boolean {
  return /\.avdl$/i.test(path);
}

export function isSchemaPath(path: string): boolean {
  return /\.avsc$/i.test(path);
}
