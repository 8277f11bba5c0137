import { AvroError } from './error.js';

/** Tells UTF-16 by its byte-order mark, or by the zero byte in its first character, which is ASCII. */
export function detectEncoding([first, second]: Uint8Array): 'utf-8' | 'utf-16le' | 'utf-16be' {
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'utf-16le';
  return (first === 0xfe && second === 0xff) || (first === 0 && second) ? 'utf-16be' : 'utf-8';
}

/** Decodes a text file as editors save them: UTF-8 or UTF-16, with or without a byte-order mark. */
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

/** The line and column, from 1, of a position in a text. */
export function lineAndColumn(text: string, offset: number): { line: number; column: number } {
  const lines = text.slice(0, offset).split(/\r\n?|\n/);
  return { line: lines.length, column: lines.at(-1)!.length + 1 };
}
