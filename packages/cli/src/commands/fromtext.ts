import { writeContainer } from '@avrokit/container';
import { parseSchema } from '@avrokit/schema';
import { limitError } from '@avrokit/schema/internal/options';
import type { Command } from '../command.js';
import { CODEC_FLAGS, codecFrom } from '../containers/codecs.js';
import { withFileNameEach } from '../errors/file-error.js';
import { readChunks } from '../input/read-input.js';
import { holdHeader } from '../output/hold-header.js';
import { OUTPUT_FLAGS, writeContainerOutput } from '../output/write-output.js';

const LINE_FEED = 0x0a;
const RETURN = 0x0d;

export const fromtext: Command = {
  summary: 'Write each line of a text file as one record of bytes.',
  usage: 'INPUT OUTPUT',
  flags: { ...CODEC_FLAGS, ...OUTPUT_FLAGS },
  examples: ['users.json lines.avro'],
  async run(args) {
    const [input, output] = args.positionals as [string, string];
    const codec = await codecFrom(args, 'deflate');
    const lines = withFileNameEach(input, linesOf(readChunks(input), args.limits.maxBlockBytes));
    await writeContainerOutput({ path: output, inputs: [input] }, args, { codec }, (options) =>
      holdHeader(writeContainer(parseSchema('bytes'), lines, options)),
    );
  },
};

/** Splits the input into lines. A line ends with LF, CR, CRLF or the end of the input. */
async function* linesOf(
  chunks: AsyncIterable<Uint8Array>,
  maxBytes: number,
): AsyncGenerator<Uint8Array> {
  const pieces: Uint8Array[] = [];
  let size = 0;
  let previous: number | undefined;
  for await (const chunk of chunks) {
    if (previous === undefined && chunk[0]! >= 0xfe && chunk[0]! + chunk[1]! === 0x1fd)
      throw new Error('its lines cannot be told apart in UTF-16; save it as UTF-8');
    let start = 0;
    for (let at = 0; at < chunk.length; previous = chunk[at++]) {
      if (chunk[at] !== LINE_FEED && chunk[at] !== RETURN) continue;
      if (chunk[at] === RETURN || previous !== RETURN)
        yield Buffer.concat([...pieces.splice(0), chunk.subarray(start, at)]);
      start = at + 1;
      size = 0;
    }
    pieces.push(chunk.subarray(start));
    size += chunk.length - start;
    if (size > maxBytes) throw limitError('the size of a line', 'maxBlockBytes', maxBytes);
  }
  if (size > 0) yield Buffer.concat(pieces);
}
