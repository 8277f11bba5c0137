const BYTES = [
  '00',
  '01',
  '7f',
  '80',
  'ff',
  'feffffff0f',
  'ffffffffffffffffff01',
  '808080808020',
  'eda080',
  '125f5f70726f746f5f5f',
].map((text) => Buffer.from(text, 'hex'));

const WORDS = [
  ...'{}[]<>,:;"\\`@?=.-',
  ...'null true -1 0 1e999 9223372036854775808 [] {} "" /* // \\ud800 é'.split(' '),
  ...[
    '__proto__',
    'constructor',
    'toString',
    'type',
    'name',
    'default',
    'record',
    'union',
    'int',
    'bytes',
    'a.',
    '.',
  ].flatMap((word) => [word, `"${word}"`]),
];

/** Changes bytes or text in one to three places, partly with pieces of another input. */
export function mutate(input, other, random) {
  for (let changes = random.below(3); changes >= 0; changes--) {
    input =
      typeof input === 'string'
        ? mutateText(input, other, random)
        : mutateBytes(input, other, random);
  }
  return input;
}

function mutateBytes(bytes, other, { below, pick }) {
  const at = below(bytes.length + 1);
  const from = below(other.length);
  const [removed, added] = pick([
    [1, Uint8Array.of(bytes[at] ^ (1 << below(8)))],
    [1, Uint8Array.of(below(256))],
    [below(2), pick(BYTES)],
    [below(9), other.subarray(from, from + below(9))],
    [pick([1, 4, Infinity]), new Uint8Array(0)],
  ]);
  return Buffer.concat([bytes.subarray(0, at), added, bytes.subarray(at + removed)]);
}

/**
 * Mutates whole tokens, because nearly any change to one character would only cause a syntax error.
 */
function mutateText(text, other, { below, pick }) {
  const split = (source) => source.match(/"[^"]*"|[\w.]+|\s+|./gsu) ?? [''];
  const tokens = split(text);
  const words = [...tokens.keys()].filter((index) => /^["\w]/.test(tokens[index]));
  const otherWords = split(other).filter((token) => /^["\w]/.test(token));
  if (below(4) > 0) tokens[pick(words) ?? 0] = pick(below(2) ? WORDS : otherWords) ?? '';
  else tokens.splice(below(tokens.length), below(3), pick(WORDS));
  return tokens.join('');
}
