import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../../../', import.meta.url));

export interface Package {
  readonly name: string;
  readonly folder: string;
  /** Each specifier that users may import, with its file. */
  readonly entries: readonly (readonly [specifier: string, file: string])[];
}

export function readManifest<Manifest>(folder: string): Manifest {
  return JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')) as Manifest;
}

export function publicPackages(): Package[] {
  return readdirSync(join(ROOT, 'packages'), { withFileTypes: true })
    .filter((entry) => entry.isDirectory())
    .flatMap((entry) => {
      const folder = join(ROOT, 'packages', entry.name);
      const manifest = readManifest<{
        name: string;
        private?: boolean;
        exports: Record<string, string>;
      }>(folder);
      if (manifest.private) return [];
      const entries = Object.entries(manifest.exports)
        .filter(([subpath, file]) => file.endsWith('.js') && subpath !== './internal')
        .map(([subpath, file]) => [manifest.name + subpath.slice(1), join(folder, file)] as const);
      return [{ name: manifest.name, folder, entries }];
    });
}
