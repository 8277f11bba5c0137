/** The workloads: seeded data of the kinds that services and pipelines really have. */

export interface Shape {
  readonly name: string;
  readonly definition: object;
  readonly make: () => object;
  readonly values: readonly object[];
  /** Reads the strings of a decoded value, so that no library can leave work for later. */
  readonly use: (value: never) => number;
}

const COUNT = 256;
const WORDS =
  'order cart user login search mobile desktop premium eu-west us-east checkout payment item view click session'.split(
    ' ',
  );
const FOREIGN = [
  'Größe',
  'café',
  'Привет',
  'товар',
  '商品',
  '東京都',
  'مرحبا',
  '배송',
  'naïve',
  '🎉',
];

let state = 20_100_301;
/** The minimal standard generator of Park and Miller. */
const fraction = (): number => (state = (state * 48_271) % 0x7fffffff) / 0x7fffffff;
const below = (limit: number): number => Math.floor(fraction() * limit);
const pick = <T>(choices: readonly T[]): T => choices[below(choices.length)]!;
export const times = <T>(length: number, make: (index: number) => T): T[] =>
  Array.from({ length }, (_, i) => make(i));
const words = (count: number, from = WORDS): string => times(count, () => pick(from)).join(' ');
const hex = (length: number): string => times(length, () => below(16).toString(16)).join('');
const timestamp = (): number => 1_700_000_000_000 + below(2 ** 31);
const last = (text: string | null): number => (text ? text.charCodeAt(text.length - 1) : 0);

export function record(
  name: string,
  fields: Record<string, unknown>,
): { type: 'record'; name: string; fields: { name: string; type: unknown }[] } {
  return {
    type: 'record',
    name,
    fields: Object.entries(fields).map(([name, type]) => ({ name, type })),
  };
}

function shape<T extends object>(
  name: string,
  definition: object,
  make: () => T,
  use: (value: T) => number,
): Shape {
  return { name, definition, make, values: sample(make, COUNT), use };
}

/** Going through JSON gives flat strings and objects, like those that come from a network. */
export function sample(make: () => object, count: number): object[] {
  return JSON.parse(JSON.stringify(times(count, make))) as object[];
}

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
        last(column0!) +
        last(column5!) +
        last(column10!) +
        last(column15!) +
        last(column20!) +
        last(column25!)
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
  (user) => last(user.name),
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
    last(id) + last(kind) + last(url) + last(agent) + last(message) + last(tags.user ?? null),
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
    items.reduce((sum, item) => sum + last(item.sku) + last(item.title), last(customer.name)),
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

export const shapes = [small, event, wideRow(60), order, series];
