/** The workloads: records of the kinds that services and pipelines really have. */
import {
  below,
  FOREIGN,
  fraction,
  hex,
  lastCharCode,
  pick,
  record,
  type Shape,
  shape,
  times,
  timestamp,
  WORDS,
  words,
} from './sampling.js';

const COLUMNS = [
  ['string', (): unknown => words(1 + below(2))],
  ['long', timestamp],
  ['int', (): unknown => below(100_000)],
  ['double', (): unknown => fraction() * 1000],
  ['boolean', (): unknown => below(2) === 1],
] as const;

/** A row of nullable columns, a quarter of them null. */
export function wideRow(width: number): Shape {
  const columns = times(width, (i) => [`column${i}`, ...COLUMNS[i % COLUMNS.length]!] as const);
  return shape(
    'wide row',
    record('Row', Object.fromEntries(columns.map(([name, type]) => [name, ['null', type]]))),
    () =>
      Object.fromEntries(columns.map(([name, , make]) => [name, below(4) === 0 ? null : make()])),
    (row) => {
      const { column0, column5, column10, column15, column20, column25 } = row as Record<
        string,
        string | null
      >;
      return (
        lastCharCode(column0!) +
        lastCharCode(column5!) +
        lastCharCode(column10!) +
        lastCharCode(column15!) +
        lastCharCode(column20!) +
        lastCharCode(column25!)
      );
    },
  );
}

export const small = shape(
  'small record',
  record('User', {
    id: 'long',
    name: 'string',
    age: 'int',
    score: 'double',
    active: 'boolean',
    role: { type: 'enum', name: 'Role', symbols: ['GUEST', 'MEMBER', 'ADMIN'] },
  }),
  () => ({
    id: below(2 ** 31),
    name: words(1 + below(2)),
    age: below(90),
    score: fraction() * 100,
    active: below(2) === 1,
    role: pick(['GUEST', 'MEMBER', 'ADMIN']),
  }),
  (user) => lastCharCode(user.name),
);

export const event = shape(
  'string event',
  record('Event', {
    id: 'string',
    time: 'long',
    kind: 'string',
    url: 'string',
    agent: 'string',
    message: 'string',
    tags: { type: 'map', values: 'string' },
  }),
  () => ({
    id: [8, 4, 4, 4, 12].map(hex).join('-'),
    time: timestamp(),
    kind: pick(WORDS),
    url: `https://shop.example/${times(2 + below(3), () => pick(WORDS)).join('/')}?ref=${hex(8)}`,
    agent: `Mozilla/5.0 (${words(4)}) Browser/${below(130)}.0`,
    message: words(4 + below(20)),
    tags: Object.fromEntries(times(3 + below(5), () => [pick(WORDS), words(1 + below(2))])),
  }),
  ({ id, kind, url, agent, message, tags }) =>
    lastCharCode(id) +
    lastCharCode(kind) +
    lastCharCode(url) +
    lastCharCode(agent) +
    lastCharCode(message) +
    lastCharCode(tags.user ?? null),
);

export const order = shape(
  'nested order',
  record('Order', {
    id: 'long',
    customer: record('Customer', { name: 'string', city: 'string' }),
    items: {
      type: 'array',
      items: record('Item', {
        sku: 'string',
        title: 'string',
        quantity: 'int',
        price: 'double',
        labels: { type: 'array', items: 'string' },
      }),
    },
  }),
  () => ({
    id: timestamp(),
    customer: { name: words(2, FOREIGN), city: pick(FOREIGN) },
    items: times(2 + below(8), () => ({
      sku: hex(10),
      title: words(2 + below(5), [...FOREIGN, ...WORDS]),
      quantity: 1 + below(9),
      price: below(100_000) / 100,
      labels: times(below(3), () => pick(FOREIGN)),
    })),
  }),
  ({ customer, items }) =>
    items.reduce(
      (sum, item) => sum + lastCharCode(item.sku) + lastCharCode(item.title),
      lastCharCode(customer.name),
    ),
);

const series = shape(
  'numeric arrays',
  record('Series', {
    times: { type: 'array', items: 'long' },
    values: { type: 'array', items: 'double' },
    counts: { type: 'array', items: 'int' },
    embedding: { type: 'array', items: 'float' },
  }),
  () => ({
    times: times(50, timestamp),
    values: times(50 + below(100), () => fraction() * 1000),
    counts: times(50 + below(100), () => below(10 ** (1 + below(5)))),
    embedding: times(128, () => Math.fround(fraction() - 0.5)),
  }),
  ({ values }) => values.length,
);

const tiny = shape(
  'three small numbers',
  record('Point', { x: 'int', y: 'int', level: 'long' }),
  () => ({ x: below(1000), y: below(1000), level: below(20) }),
  ({ x }) => x,
);

const micros = { type: 'long', logicalType: 'timestamp-micros' };
const amount = { type: 'bytes', logicalType: 'decimal', precision: 18, scale: 2 };
const uuid = (): string => [8, 4, 4, 4, 12].map(hex).join('-');
const cents = (length: number): Buffer =>
  Buffer.from(times(length, (i) => (i === 0 ? 1 + below(127) : below(256))));

/** The values use the base types, not the logical types. */
export const payment: Shape = {
  ...shape(
    'payment',
    record('Payment', {
      id: { type: 'string', logicalType: 'uuid' },
      createdAt: micros,
      settledAt: micros,
      bookedOn: { type: 'int', logicalType: 'date' },
      amount,
      fee: amount,
    }),
    () => ({
      id: uuid(),
      createdAt: timestamp() * 1000 + below(1000),
      settledAt: timestamp() * 1000 + below(1000),
      bookedOn: 19_000 + below(2000),
      amount: cents(2 + below(3)),
      fee: cents(1 + below(2)),
    }),
    ({ id }) => lastCharCode(id),
  ),
  byteFields: ['amount', 'fee'],
};

const customer = (): { id: number; name: string; email: string | null; balance: number } => ({
  id: below(1e7),
  name: words(2),
  email: below(5) === 0 ? null : `${pick(WORDS)}.${hex(4)}@example.com`,
  balance: below(1e6) / 100,
});

export const envelope = shape(
  'change-data envelope',
  record('Envelope', {
    before: [
      'null',
      record('Value', { id: 'long', name: 'string', email: ['null', 'string'], balance: 'double' }),
    ],
    after: ['null', 'Value'],
    source: record('Source', {
      version: 'string',
      connector: 'string',
      db: 'string',
      table: 'string',
      snapshot: ['null', 'boolean'],
      txId: ['null', 'long'],
      lsn: ['null', 'long'],
    }),
    op: 'string',
    time: ['null', 'long'],
  }),
  () => ({
    before: below(2) === 0 ? null : customer(),
    after: below(10) === 0 ? null : customer(),
    source: {
      version: '3.1.0.Final',
      connector: 'postgresql',
      db: 'shop',
      table: pick(WORDS),
      snapshot: false,
      txId: below(1e8),
      lsn: below(2 ** 31) * 16,
    },
    op: pick(['c', 'u', 'd']),
    time: timestamp(),
  }),
  ({ after, source, op }) =>
    lastCharCode(after?.name ?? null) + lastCharCode(source.table) + lastCharCode(op),
);

const EVENT_KINDS = 12;

export const eventUnion = shape(
  'union of 12 events',
  record('Message', {
    time: 'long',
    event: times(EVENT_KINDS, (i) =>
      record(`Event${i}`, { user: 'long', [`label${i}`]: 'string', [`count${i}`]: 'int' }),
    ),
  }),
  () => {
    const i = below(EVENT_KINDS);
    return {
      time: timestamp(),
      event: {
        [`Event${i}`]: { user: below(1e7), [`label${i}`]: words(1), [`count${i}`]: below(100) },
      },
    };
  },
  ({ time }) => time,
);

const noise = (length: number): Buffer => Buffer.from(times(length, () => below(256)));

export const blob: Shape = {
  ...shape(
    'bytes',
    record('Blob', { offset: 'long', key: 'bytes', content: 'bytes' }),
    () => ({ offset: below(1e9), key: noise(16), content: noise(100 + below(900)) }),
    ({ content }) => content.length,
  ),
  byteFields: ['key', 'content'],
};

/** The workloads that every suite uses. */
export const shapes = [small, event, wideRow(60), order, series];

export const allShapes = [tiny, ...shapes, payment, envelope, eventUnion, blob];
