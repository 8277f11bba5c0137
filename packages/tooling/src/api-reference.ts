/** Generates the API reference from the doc comments, into the given folder or `reference/`. */
import { join, resolve } from 'node:path';
import { Application } from 'typedoc';
import { publicPackages, ROOT } from './packages.js';

const entries = publicPackages()
  .flatMap((found) => found.entries)
  .filter(([specifier]) => specifier !== '@avrokit/schema/toolkit');
const sourceOf = (file: string): string => file.replace(/\bdist([\\/].*)\.js$/, 'src$1.ts');

const application = await Application.bootstrap({
  name: 'Avrokit',
  entryPoints: entries.map(([, file]) => sourceOf(file).replaceAll('\\', '/')),
  tsconfig: join(ROOT, 'packages/tooling/reference.tsconfig.json'),
  readme: 'none',
  excludeInternal: true,
  disableSources: true,
  // The build has checked the types, and helper types are left unexported on purpose.
  skipErrorChecking: true,
  validation: { notExported: false },
  logLevel: 'Warn',
});

const project = await application.convert();
if (!project) throw new Error('TypeDoc could not read the source');
// TypeDoc names a module after its path, such as container/src/node.
for (const module of project.children ?? [])
  module.name = `@avrokit/${module.name.replace('/src', '')}`;
await application.generateDocs(project, resolve(process.argv[2] ?? join(ROOT, 'reference')));
