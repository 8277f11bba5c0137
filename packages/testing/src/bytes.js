export const bytes = (text) => new Uint8Array(Buffer.from(text.replaceAll(' ', ''), 'hex'));

export const hex = (data) => Buffer.from(data).toString('hex');

/** The hexadecimal of a long, computed in the plainest way, apart from the code under test. */
export function varint(value) {
  const digits = [];
  let rest = value < 0 ? -2n * BigInt(value) - 1n : 2n * BigInt(value);
  for (; rest >= 128n; rest /= 128n) digits.push(Number(rest % 128n) + 128);
  return hex([...digits, Number(rest)]);
}

/** Takes an array's whole buffer away, as a web stream of bytes does even where a transfer would not. */
export function detach(data) {
  new ReadableStream({ type: 'bytes', start: (controller) => controller.enqueue(data) });
  return data;
}
