import type { Conversion, LogicalType } from '../model/logical-type.js';
import { bigDecimal, decimal } from './decimal.js';
import { duration } from './duration.js';
import {
  dateConversion,
  dateObjectConversion,
  timeConversion,
  timestampConversion,
} from './time.js';
import { uuid } from './uuid.js';

// Each `bind` is written out here, so that users' declaration files do not have to refer to
// internal types.
type TimestampInput = Conversion<string, string | Date>;

const onInt = { baseTypes: ['int'], kind: 'string' } as const;
const onLong = { baseTypes: ['long'], kind: 'string' } as const;

/** The 13 logical types of Avro 1.12, for the option `logicalTypes`. None loses precision. */
export const standardLogicalTypes = [
  decimal,
  bigDecimal,
  uuid,
  { name: 'date', ...onInt, bind: () => dateConversion() },
  { name: 'time-millis', ...onInt, bind: () => timeConversion(3) },
  { name: 'time-micros', ...onLong, bind: () => timeConversion(6) },
  { name: 'timestamp-millis', ...onLong, kind: 'date', bind: () => dateObjectConversion() },
  {
    name: 'timestamp-micros',
    ...onLong,
    alsoAccepts: 'date',
    bind: (): TimestampInput => timestampConversion(6, 'Z'),
  },
  {
    name: 'timestamp-nanos',
    ...onLong,
    alsoAccepts: 'date',
    bind: (): TimestampInput => timestampConversion(9, 'Z'),
  },
  { name: 'local-timestamp-millis', ...onLong, bind: () => timestampConversion(3, '') },
  { name: 'local-timestamp-micros', ...onLong, bind: () => timestampConversion(6, '') },
  { name: 'local-timestamp-nanos', ...onLong, bind: () => timestampConversion(9, '') },
  duration,
] as const satisfies readonly LogicalType[];

/**
 * Reads timestamp-millis as ISO 8601 text instead of a Date. A Date cannot hold every long, for
 * example the value that Postgres uses for infinity. List this type before the standard types:
 * `[timestampMillisAsText, ...standardLogicalTypes]`.
 */
export const timestampMillisAsText = {
  name: 'timestamp-millis',
  baseTypes: ['long'],
  kind: 'string',
  alsoAccepts: 'date',
  bind: (): TimestampInput => timestampConversion(3, 'Z'),
} as const satisfies LogicalType;
