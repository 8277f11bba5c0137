import { AvroError } from './error.js';

/**
 * Detects UTF-16 by its byte-order mark, or by a zero byte in the first character. The first
 * character is assumed to be ASCII.
 */
export function detectEncoding([first, second]: Uint8Array): 'utf-8' | 'utf-16le' | 'utf-16be' {
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'utf-16le';
  return (first === 0xfe && second === 0xff) || (first === 0 && second) ? 'utf-16be' : 'utf-8';
}

/** Decodes a text file in UTF-8 or UTF-16, with or without a byte-order mark. */
export function decodeText(bytes: Uint8Array): string {
  const encoding = detectEncoding(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const text = new TextDecoder(encoding).decode(bytes);
    const { line } = lineAndColumn(text, text.indexOf('\ufffd'));
    throw new AvroError(
      'INVALID_DATA',
      `line ${line} is not valid ${encoding}; save the file as UTF-8`,
    );
  }
}

/** Returns the line and column of an offset in a text. Both count from 1. */
export function lineAndColumn(text: string, offset: number): { line: number; column: number } {
  const lines = text.slice(0, offset).split(/\r\n?|\n/);
  return { line: lines.length, column: lines.at(-1)!.length + 1 };
}
