import { httpStore, type SchemaStore } from '@avrokit/registry';
import type { Arguments } from '../arguments.js';
import { type Flags, UsageError } from '../command.js';

export const REGISTRY_FLAGS: Flags = {
  header: {
    value: "'NAME: VALUE'",
    help: 'A header for the registry, such as Authorization. May repeat.',
  },
};

/**
 * Creates a store for a registry's URL. The URL may include a user and a password, or be a
 * comma-separated list of URLs.
 */
export function connect(url: string, args: Arguments): Required<Omit<SchemaStore, 'framing'>> {
  const entries = args.all('header').map((line) => {
    const [, name, value] = /^([^:]+):\s*(.*)$/.exec(line) ?? [];
    if (!name) throw new UsageError("--header takes 'NAME: VALUE'");
    return [name, value!] as const;
  });
  return httpStore(url, {
    headers: Object.fromEntries(entries),
    limits: args.limits,
  }) as Required<SchemaStore>;
}

export type Store = ReturnType<typeof connect>;
