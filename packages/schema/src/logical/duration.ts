import type { Conversion, LogicalType } from '../model/logical-type.js';
import { isObject } from '../support/objects.js';
import { refuse } from './refuse.js';

/** The value of the logical type `duration`. Each part is an unsigned 32-bit integer. */
export interface Duration {
  months: number;
  days: number;
  milliseconds: number;
}

const PARTS = ['months', 'days', 'milliseconds'] as const;

const conversion: Conversion<Duration> = {
  fromBase(bytes: Uint8Array): Duration {
    const view = new DataView(bytes.buffer, bytes.byteOffset);
    const part = (index: number): number => view.getUint32(4 * index, true);
    return { months: part(0), days: part(1), milliseconds: part(2) };
  },
  toBase(value: Duration): Uint8Array {
    if (!isObject(value)) refuse('a duration', value);
    const view = new DataView(new ArrayBuffer(12));
    PARTS.forEach((name, index) => {
      const part: unknown = value[name];
      if (typeof part !== 'number' || part >>> 0 !== part) refuse(`${name} from 0 to 2^32-1`, part);
      view.setUint32(4 * index, part, true);
    });
    return new Uint8Array(view.buffer);
  },
  plain: {
    toJson: (value) => ({ ...value }),
    fromJson: (json) => json as unknown as Duration,
  },
};

export const duration = {
  name: 'duration',
  baseTypes: ['fixed'],
  fixedSize: 12,
  kind: 'object',
  bind: (): Conversion<Duration> => conversion,
} as const satisfies LogicalType<Duration>;
