import { constants } from 'node:fs';
import { copyFile, readFile } from 'node:fs/promises';
import { basename, dirname, extname, join } from 'node:path';
import { createInterface } from 'node:readline/promises';
import { canonicalForm, parseSchema, type Schema } from '@avrokit/schema';
import { haveSameEncoding } from '@avrokit/schema/internal/parse';
import type { Arguments } from '../arguments.js';
import { openBlocks } from '../containers/open-container.js';
import { FileError, toFileError } from '../errors/file-error.js';
import { type FileKind, kindOfFile } from '../input/file-kind.js';
import { escapeControls } from '../terminal/escape.js';
import { printProblem } from '../terminal/print.js';
import { endProgress } from '../terminal/progress.js';
import { authorOf } from './signature.js';

/** What a command is about to write, and from what. */
export interface Output {
  readonly path: string;
  readonly kind: 'container' | 'definition' | 'canonical' | 'generated' | 'arrow' | 'text';
  /** The files that the command reads. The output may be none of them. */
  readonly inputs: readonly string[];
  /** For a command that reads containers too: the schema that it writes. */
  readonly copiedSchema?: Schema;
}

/**
 * What becomes of a file that is replaced. `keep` saves it for good. `keep latest` is for what is
 * likely an earlier run's output: the first such copy stays, and each later one takes the last's place.
 */
export type Fate = 'drop' | 'keep' | 'keep latest';

/** Decides whether a file that exists may be a slip's victim. On a terminal, the user decides. */
export async function fateOf(output: Output, args: Arguments): Promise<Fate> {
  if (args.has('force')) return 'drop';
  const kind = await kindOfFile(output.path).catch((): FileKind => 'unknown');
  if (kind === 'empty') return 'drop';
  const author = kind === 'container' ? await authorOf(output.path, args) : 'other';
  if (author === 'same line') return 'drop';
  const isOurKind = await wouldWrite(output, kind, args);
  const isLikelyOurs = author === 'same command' || (isOurKind && kind !== 'container');
  const isSuspect = looksLikeGlob(output, args) || (!isOurKind && mayBeInput(output, kind));
  if (!isSuspect && isLikelyOurs) return 'drop';
  if (process.stdin.isTTY && process.stderr.isTTY) return ask(output.path);
  if (!isSuspect) return 'drop';
  return isLikelyOurs ? 'keep latest' : 'keep';
}

async function wouldWrite(
  { path, kind, copiedSchema }: Output,
  old: FileKind,
  args: Arguments,
): Promise<boolean> {
  try {
    if (kind === 'canonical') {
      const text = await readFile(path, 'utf8');
      return canonicalForm(parseSchema(text, { lenient: true })) === text;
    }
    if (kind === 'text') return extname(path) === '.txt' && old !== 'container';
    // The JSON of IDL may also be a bare name or a union of them.
    if (kind === 'definition' && old === 'json')
      return Boolean(parseSchema(await readFile(path, 'utf8')));
    if (kind !== old || !copiedSchema) return kind === old;
    const reader = await openBlocks(path, args);
    await reader.close();
    return haveSameEncoding(reader.schema, copiedSchema);
  } catch {
    return false;
  }
}

function mayBeInput({ path, inputs }: Output, kind: FileKind): boolean {
  const extension = extname(path).toLowerCase();
  if (kind !== 'unknown' || /^\.(json|jsonl|ndjson|avsc|avpr|avdl|[cm]?[jt]s)$/.test(extension))
    return true;
  return (
    extension !== '.avro' && inputs.some((input) => extname(input).toLowerCase() === extension)
  );
}

/** A shell gives a glob's matches in order, and they nearly always end alike. */
function looksLikeGlob({ path, copiedSchema }: Output, { positionals }: Arguments): boolean {
  const previous = positionals.at(-2);
  if (previous === undefined || previous === '-' || positionals.at(-1) !== path) return false;
  // In a folder of Hive's or Flume's, `*` matches names with any ending or none.
  const isAlike =
    extname(previous) === extname(path) ||
    (copiedSchema !== undefined && dirname(previous) === dirname(path));
  const inOrder = (options?: Intl.CollatorOptions): boolean =>
    previous.localeCompare(path, 'en', options) < 0;
  return (
    isAlike && (previous < path || inOrder() || inOrder({ ignorePunctuation: true, numeric: true }))
  );
}

async function ask(path: string): Promise<Fate> {
  endProgress();
  const terminal = createInterface({
    input: process.stdin,
    output: process.stderr,
    terminal: false,
  });
  const closed = new Promise<string>((resolve) => terminal.once('close', () => resolve('')));
  const answer = await Promise.race([
    terminal.question(`avrokit: replace ${escapeControls(path)}? [y/N] `),
    closed,
  ]);
  terminal.close();
  if (/^y(es)?$/i.test(answer.trim())) return 'drop';
  throw new FileError(`${path}: it is left as it was`);
}

/** Copies a file to a hidden name beside it, and says so. */
export async function keepCopy(path: string, fate: Exclude<Fate, 'drop'>): Promise<void> {
  const stem = join(dirname(path), `.${basename(path).slice(0, MAX_STEM_LENGTH)}`);
  for (let number = 1; ; number++) {
    const isRotated = fate === 'keep latest' && number > 1;
    const copy = isRotated ? `${stem}.previous` : `${stem}.${number}.bak`;
    try {
      await copyFile(
        path,
        copy,
        constants.COPYFILE_FICLONE | (isRotated ? 0 : constants.COPYFILE_EXCL),
      );
      const until = isRotated ? ', until it is replaced again' : '';
      return printProblem(
        `avrokit: ${path} is replaced, and what it held is kept as ${copy}${until} (--force keeps no copy)`,
      );
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'EEXIST') continue;
      throw toFileError(
        `${path} is not replaced without --force, since it cannot be kept as ${copy}`,
        error,
      );
    }
  }
}

/** A name may have 255 bytes, and a character takes up to four. */
export const MAX_STEM_LENGTH = 48;
