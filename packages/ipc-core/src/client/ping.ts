import { resolveLimits } from '@avrokit/schema/internal/options';
import { createMessageBuilder } from '../message-builder.js';
import { type Metadata, writeMetadata } from '../metadata.js';
import { Attempt } from './attempt.js';

const build = /* @__PURE__ */ createMessageBuilder(/* @__PURE__ */ resolveLimits(undefined));

/** An attempt at a ping of the client's own, and the promise of its end. */
export function createPing(metadata: Metadata = {}): [ping: Attempt, answered: Promise<unknown>] {
  const request = build((writer) => {
    writeMetadata(writer, metadata);
    writer.writeString('');
  });
  let ping!: Attempt;
  const answered = new Promise((resolve, reject) => {
    ping = new Attempt(undefined, request, {}, { resolve, reject });
  });
  return [ping, answered];
}
