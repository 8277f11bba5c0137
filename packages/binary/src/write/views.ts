import { SLAB_BYTES } from '../slabs.js';

/** Creates the array in which a result is returned. */
export type MakeView<Bytes> = (buffer: ArrayBuffer, offset: number, length: number) => Bytes;

export const viewAsUint8Array: MakeView<Uint8Array<ArrayBuffer>> = (buffer, offset, length) =>
  new Uint8Array(buffer, offset, length);

/**
 * Wraps a `MakeView` so that it receives a buffer that holds only the result, copied if necessary.
 */
export function withOwnBuffer<Bytes>(view: MakeView<Bytes>): MakeView<Bytes> {
  return (buffer, offset, length) =>
    view(
      // A slab cannot be transferred in Node, even if one result fills it.
      length === buffer.byteLength && length !== SLAB_BYTES
        ? buffer
        : buffer.slice(offset, offset + length),
      0,
      length,
    );
}

export const copyAsUint8Array = /* @__PURE__ */ withOwnBuffer(viewAsUint8Array);
