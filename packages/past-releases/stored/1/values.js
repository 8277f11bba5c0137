const first = {
  id: -9223372036854775808n,
  count: -1,
  ok: false,
  ratio: 0.5,
  score: -0,
  text: '',
  data: new Uint8Array(0),
  kind: 'A',
  tags: [],
  extra: {},
  either: null,
  next: null,
  price: '-0.01',
  key: '00000000-0000-0000-0000-000000000000',
  day: '1969-12-31',
  at: new Date(-1),
  exactly: '1969-12-31T23:59:59.999999Z',
};

const second = {
  id: 9007199254740993n,
  count: 2147483647,
  ok: true,
  ratio: NaN,
  score: 1e300,
  text: '\ufeffé\0😀',
  data: Uint8Array.of(0, 255),
  kind: 'B',
  tags: ['a', 'b'],
  extra: { one: 1 },
  either: { double: 1.5 },
  next: first,
  price: '123456789012345678.90',
  key: '123e4567-e89b-12d3-a456-426614174000',
  day: '2024-02-29',
  at: new Date('2024-06-01T12:00:00.123Z'),
  exactly: '2024-06-01T12:00:00.123456Z',
};

/** What the files and messages beside this one hold. */
export const VALUES = [first, second];
