export const bytes = (text) => new Uint8Array(Buffer.from(text.replaceAll(' ', ''), 'hex'));

export const hex = (data) => Buffer.from(data).toString('hex');

/** Encodes a long as hexadecimal. It is kept simple, and is independent of the code under test. */
export function varint(value) {
  const digits = [];
  let rest = value < 0 ? -2n * BigInt(value) - 1n : 2n * BigInt(value);
  for (; rest >= 128n; rest /= 128n) digits.push(Number(rest % 128n) + 128);
  return hex([...digits, Number(rest)]);
}

/**
 * Detaches an array's whole buffer. It uses a web stream of bytes, which works even on a buffer
 * that cannot be transferred.
 */
export function detach(data) {
  new ReadableStream({ type: 'bytes', start: (controller) => controller.enqueue(data) });
  return data;
}
