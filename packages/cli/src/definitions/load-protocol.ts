import { parseProtocol, type Protocol } from '@avrokit/ipc-core';
import { readDefinition, withLenientAdvice } from '@avrokit/schema/internal/parse';
import { definitionsInProtocol, isProtocolDefinition } from '@avrokit/schema/internal/protocol';
import type { Arguments } from '../arguments.js';
import { blaming } from '../io/blame.js';
import { readText } from '../io/input.js';
import { type Catalog, loadReferences } from './catalog.js';
import { parseOptions } from './flags.js';
import { isIdlPath, loadIdl } from './load-idl.js';

export async function loadProtocol(
  path: string,
  args: Arguments,
  given?: Catalog,
): Promise<Protocol> {
  const options = parseOptions(args);
  if (isIdlPath(path)) {
    const { json } = await loadIdl(path, args);
    return blaming(path, () => parseProtocol(json, { ...options, lenient: true }));
  }
  const text = await readText(path);
  const catalog = given ?? (await loadReferences(path, args));
  return blaming(path, () =>
    withLenientAdvice(options, (rules) => {
      const json = readDefinition(text, rules);
      const references = isProtocolDefinition(json)
        ? catalog.typesUsedBy(definitionsInProtocol(json), rules)
        : [];
      return parseProtocol(json, { ...rules, references });
    }),
  );
}
