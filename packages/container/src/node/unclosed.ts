import { writeSync } from 'node:fs';
import type { BlockFile } from './block-file.js';

const files = new Set<BlockFile>();

/** Says so if the process ends while a file has records unwritten. Returns a function that calls that off. */
export function reportIfUnclosed(file: BlockFile): () => void {
  if (files.size === 0) process.on('exit', report);
  files.add(file);
  return () => {
    files.delete(file);
    if (files.size === 0) process.off('exit', report);
  };
}

/** A process warning would come too late, since nothing asynchronous runs any more. */
function report(): void {
  for (const { path, unwritten } of files) {
    if (unwritten === 0) continue;
    const records = unwritten === 1 ? '1 record was' : `${unwritten} records were`;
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
