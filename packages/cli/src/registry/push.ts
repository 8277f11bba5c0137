import { stringifySchema } from '@avrokit/schema';
import { withFileName } from '../errors/file-error.js';
import { printLine } from '../terminal/print.js';
import type { Store } from './connect.js';
import type { SubjectFile } from './folder.js';

/** Asks the registry about every file, and says whether all could be pushed. */
export async function checkFiles(
  store: Store,
  files: readonly SubjectFile[],
  isQuiet = false,
): Promise<boolean> {
  let areAllCompatible = true;
  for (const { path, subject, schema } of files) {
    // The versions that it refers to may not be there yet, so it goes with their types written out.
    const { isCompatible, messages } = await withFileName(path, () =>
      store.testCompatibility(subject, { schema: stringifySchema(schema) }),
    );
    areAllCompatible &&= isCompatible;
    if (!isCompatible)
      await printLine(`${path}: not compatible with ${subject}: ${messages.join('; ')}`);
    else if (!isQuiet) await printLine(`${path}: compatible with ${subject}`);
  }
  return areAllCompatible;
}

/** Registers files that are in order of use, each with references to the versions before it. */
export async function pushFiles(
  store: Store,
  files: readonly SubjectFile[],
  normalize: boolean,
): Promise<void> {
  const pushed = new Map<string, { subject: string; version: number }>();
  for (const { path, subject, text, uses } of files) {
    const references = [...uses].map(([name, home]) => ({ name, ...pushed.get(home)! }));
    const stored = { schema: text, references };
    const { id, version } = await withFileName(path, async () => {
      await store.register(subject, stored, { normalize });
      return store.lookUp(subject, stored, { normalize });
    });
    // A reference with no context is in that of the schema which has it.
    pushed.set(path, { subject: subject.replace(/^:\.[^:]*:/, ''), version });
    await printLine(`${path}: ${subject} version ${version}, id ${id}`);
  }
}
