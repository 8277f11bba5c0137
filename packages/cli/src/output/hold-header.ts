/**
 * Delays a container's header until the first block is ready. A header alone is a valid empty file,
 * so it must not reach a pipe when the very first input is invalid.
 */
export async function* holdHeader(pieces: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const held: Uint8Array[] = [];
  let count = 0;
  for await (const piece of pieces) {
    held.push(piece);
    if (++count > 1) yield* held.splice(0);
  }
  yield* held;
}
