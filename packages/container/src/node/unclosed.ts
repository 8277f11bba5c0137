import { writeSync } from 'node:fs';
import type { BlockFile } from './block-file.js';

const files = new Set<BlockFile>();

/**
 * Prints a warning if the process exits while the file has unwritten records. Returns a function
 * that cancels the warning.
 */
export function reportIfUnclosed(file: BlockFile): () => void {
  if (files.size === 0) process.on('exit', report);
  files.add(file);
  return () => {
    files.delete(file);
    if (files.size === 0) process.off('exit', report);
  };
}

/**
 * Writes directly to standard error. `process.emitWarning` is asynchronous, so it would print
 * nothing during exit.
 */
function report(): void {
  for (const { path, unwrittenRecords } of files) {
    if (unwrittenRecords === 0) continue;
    const records = unwrittenRecords === 1 ? '1 record was' : `${unwrittenRecords} records were`;
    try {
      writeSync(
        2,
        `AvrokitWarning: ${records} never written to ${JSON.stringify(String(path))}; await the writer's close() before the process ends\n`,
      );
    } catch {
      // Standard error is closed.
    }
  }
}
