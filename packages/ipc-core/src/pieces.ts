import { concatBytes } from '@avrokit/schema/internal/bytes';

/** Above this count, pieces are joined early. A peer could send millions of one-byte pieces. */
const PIECES_PER_JOIN = 1024;

/** Collects the parts of one message as they arrive. It keeps views of them. */
export class Pieces {
  readonly #pieces: Uint8Array[] = [];
  #joined = 0;

  add(piece: Uint8Array): void {
    const pieces = this.#pieces;
    if (pieces.push(piece) > this.#joined + PIECES_PER_JOIN)
      pieces.push(concatBytes(pieces.splice(this.#joined++)));
  }

  /** Returns the message. A message that arrived in a single piece is not copied. */
  join(): Uint8Array {
    return this.#pieces.length === 1 ? this.#pieces[0]! : concatBytes(this.#pieces);
  }
}
