/** A header alone is a valid, empty file, which input that fails at once should not leave in a pipe. */
export async function* holdHeader(pieces: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const held: Uint8Array[] = [];
  let count = 0;
  for await (const piece of pieces) {
    held.push(piece);
    if (++count > 1) yield* held.splice(0);
  }
  yield* held;
}
