import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../../../', import.meta.url));

export interface Package {
  readonly name: string;
  readonly folder: string;
  /** The public entry points: each specifier that users may import, and its built file. */
  readonly entries: readonly (readonly [specifier: string, file: string])[];
}

export interface Manifest {
  name: string;
  version: string;
  private?: boolean;
  exports?: Record<string, string | { import: { default: string } }>;
  imports?: Record<string, Record<string, string>>;
  dependencies?: Record<string, string>;
  peerDependencies?: Record<string, string>;
}

export function readManifest(folder: string): Manifest {
  return JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')) as Manifest;
}

export function writeManifest(folder: string, manifest: object): void {
  writeFileSync(join(folder, 'package.json'), `${JSON.stringify(manifest, null, 2)}\n`);
}

export function publicPackages(): Package[] {
  return readdirSync(join(ROOT, 'packages'), { withFileTypes: true })
    .filter((entry) => entry.isDirectory())
    .flatMap((entry) => {
      const folder = join(ROOT, 'packages', entry.name);
      const { name, private: isPrivate, exports = {} } = readManifest(folder);
      if (isPrivate) return [];
      const entries = Object.entries(exports).flatMap(([subpath, target]) =>
        typeof target === 'string' || subpath.startsWith('./internal')
          ? []
          : [[name + subpath.slice(1), join(folder, target.import.default)] as const],
      );
      return [{ name, folder, entries }];
    });
}
