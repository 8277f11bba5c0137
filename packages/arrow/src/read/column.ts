import { concatBytes } from '@avrokit/schema/internal/bytes';
import { limitError } from '@avrokit/schema/internal/options';
import * as arrow from 'apache-arrow';
import { SYMBOLS_KEY } from '../to-arrow-schema.js';

/** How a column keeps its values. */
export type Layout = 'none' | 'bits' | 'fixed' | 'bytes' | 'list' | 'struct' | 'union';

const FIRST_CAPACITY = 64;
const MAX_NARROW_BYTES = 1024;
const OFFSET_BYTES = 4;

/** Content is copied by whole words, the last of which may run over. */
const WORD_BYTES = 4;
const NOTHING = new Uint8Array(0);

/** What one buffer may take, and the limit that this comes from. */
export interface Budget {
  readonly maxBufferBytes: number;
  readonly maxBlockBytes: number;
}

/**
 * The growing buffers of one Arrow column. Every type has this one class, so that the loop which fills
 * them sees a single shape of object.
 */
export class Column {
  length = 0;
  capacity = 0;
  /** Fixed-width values, or bits, or the offsets of a list, a union or bytes. */
  slots = NOTHING;
  view = new DataView(NOTHING.buffer);
  /** The content of strings and bytes, or the branches of a union. */
  content = NOTHING;
  contentView = new DataView(NOTHING.buffer);
  contentLength = 0;
  /** All ones until a null clears its bit, so a value that is there costs nothing. */
  #validity = NOTHING;
  /** The sizes of the batch before, which spare the next its doubling. */
  #expectedLength = 0;
  #expectedContent = 0;
  readonly layout: Layout;
  readonly isNullable: boolean;
  /** The bytes of one slot. */
  readonly width: number;
  readonly children: readonly Column[];
  readonly #dictionary: arrow.Vector | undefined;

  constructor(
    readonly field: arrow.Field<arrow.DataType>,
    private readonly budget: Budget,
  ) {
    const { type } = field;
    this.layout = layoutOf(type);
    this.isNullable = field.nullable;
    this.width = widthOf(type, this.layout);
    this.children = (type.children ?? []).map(
      (child: arrow.Field<arrow.DataType>) => new Column(child, budget),
    );
    const symbols = field.metadata.get(SYMBOLS_KEY);
    this.#dictionary =
      symbols === undefined ? undefined : dictionaryOf(JSON.parse(symbols) as string[]);
  }

  /** About how many bytes its values take. */
  get size(): number {
    return this.children.reduce(
      (size, child) => size + child.size,
      this.length * this.width + this.contentLength,
    );
  }

  /** Makes room for one more value, and gives its index. */
  add(): number {
    if (this.length === this.capacity) this.grow();
    return this.length++;
  }

  /** It is apart from `add`, which is then so small that V8 always inlines it. */
  grow(): void {
    this.#resize(Math.max(2 * this.capacity, this.width > MAX_NARROW_BYTES ? 1 : FIRST_CAPACITY));
  }

  /** Adds a string or bytes of a size, and gives the place for them in `content`. */
  addContent(size: number): number {
    const index = this.add();
    const start = this.contentLength;
    const needed = start + size + WORD_BYTES;
    if (needed > this.content.length) this.#resizeContent(needed);
    this.contentLength = start + size;
    this.view.setInt32(OFFSET_BYTES * (index + 1), start + size, true);
    return start;
  }

  /** Adds a list of all that its child has gained since the last. */
  endList(): void {
    const index = this.add();
    this.view.setInt32(OFFSET_BYTES * (index + 1), this.children[0]!.length, true);
  }

  /** Says that the next value of a child is the next of this union. */
  addBranch(branch: number): void {
    const index = this.add();
    this.content[index] = branch;
    this.view.setInt32(OFFSET_BYTES * index, this.children[branch]!.length, true);
  }

  /** Adds a null. Under a struct that is null, a column that has no nulls gets a zero. */
  addNull(): void {
    const index = this.length;
    if (this.layout === 'fixed') this.add();
    else if (this.layout === 'bytes') this.addContent(0);
    else this.#addOtherNull();
    if (this.isNullable) this.#validity[index >> 3]! &= ~(1 << (index & 7));
  }

  #addOtherNull(): void {
    if (this.layout === 'list') this.endList();
    else if (this.layout === 'union') {
      this.addBranch(0);
      this.children[0]!.addNull();
    } else this.add();
    if (this.layout === 'struct') for (const child of this.children) child.addNull();
  }

  /** Drops all values from an index on, as if they had never been added. */
  truncate(length: number): void {
    const { layout, width, children } = this;
    const end =
      (layout === 'bytes' || layout === 'list') && length > 0
        ? this.view.getInt32(OFFSET_BYTES * length, true)
        : 0;
    if (layout === 'bytes') this.contentLength = end;
    if (layout === 'list') children[0]!.truncate(end);
    if (layout === 'struct') for (const child of children) child.truncate(length);
    if (layout === 'fixed') this.slots.fill(0, length * width, this.length * width);
    for (let index = this.length - 1; index >= length; index--) {
      if (layout === 'union')
        children[this.content[index]!]!.truncate(this.view.getInt32(OFFSET_BYTES * index, true));
      if (layout === 'bits') this.slots[index >> 3]! &= ~(1 << (index & 7));
      if (this.isNullable) this.#validity[index >> 3]! |= 1 << (index & 7);
    }
    this.length = length;
  }

  /** Hands the values over to Arrow, and starts afresh with room for as many. */
  take(): arrow.Data {
    const { layout, length, contentLength, field } = this;
    if (this.capacity === 0) this.#resize(0);
    const offsets =
      layout === 'bytes' || layout === 'list' || layout === 'union'
        ? new Int32Array(this.slots.buffer, 0, layout === 'union' ? length : length + 1)
        : undefined;
    const values =
      layout === 'bytes'
        ? this.content.subarray(0, contentLength)
        : offsets
          ? undefined
          : this.#typedValues();
    const hasValidity = field.nullable && layout !== 'union' && layout !== 'none';
    const buffers = [
      offsets,
      values,
      hasValidity ? this.#validity.subarray(0, Math.ceil(length / 8)) : NOTHING,
      layout === 'union' ? new Int8Array(this.content.buffer, 0, length) : undefined,
    ];
    const nullCount = layout === 'none' ? length : hasValidity ? -1 : 0;
    const data = new arrow.Data(
      field.type,
      0,
      length,
      nullCount,
      buffers as never,
      this.children.map((child) => child.take()),
      this.#dictionary,
    );
    this.#startAfresh();
    return data;
  }

  #typedValues(): unknown {
    const { layout, slots, length, width } = this;
    if (layout !== 'fixed')
      return layout === 'bits' ? slots.subarray(0, Math.ceil(length / 8)) : undefined;
    const ArrayType = arrayTypeOf(this.field.type);
    return new ArrayType(slots.buffer, 0, (length * width) / ArrayType.BYTES_PER_ELEMENT);
  }

  #startAfresh(): void {
    this.#expectedLength = this.length;
    this.#expectedContent = Math.ceil(1.1 * this.contentLength);
    this.length = 0;
    this.capacity = 0;
    this.contentLength = 0;
    this.slots = NOTHING;
    this.content = NOTHING;
    this.#validity = NOTHING;
  }

  #resize(wanted: number): void {
    const capacity = wanted > 0 ? Math.max(wanted, this.#expectedLength) : 0;
    const bitmapBytes = Math.ceil(capacity / 8);
    this.slots = this.#enlarge(
      this.slots,
      this.layout === 'bits' ? bitmapBytes : (capacity + 1) * this.width,
    );
    this.view = new DataView(this.slots.buffer);
    if (this.layout === 'union') this.content = this.#enlarge(this.content, capacity);
    if (this.isNullable)
      this.#validity = this.#enlarge(this.#validity, bitmapBytes).fill(0xff, this.#validity.length);
    this.capacity = capacity;
  }

  #resizeContent(needed: number): void {
    const size = Math.min(
      Math.max(2 * this.content.length, FIRST_CAPACITY, this.#expectedContent),
      this.budget.maxBufferBytes,
    );
    this.content = this.#enlarge(this.content, Math.max(size, needed));
    this.contentView = new DataView(this.content.buffer);
  }

  #enlarge(old: Uint8Array, size: number): Uint8Array<ArrayBuffer> {
    const { budget } = this;
    // A null takes one byte in a file, and the whole width of its type here.
    if (size > budget.maxBufferBytes)
      throw limitError(
        `the size of the column ${this.field.name}`,
        'maxBlockBytes',
        budget.maxBlockBytes,
      );
    const bytes = new Uint8Array(size);
    bytes.set(old);
    return bytes;
  }
}

function layoutOf(type: arrow.DataType): Layout {
  const { DataType } = arrow;
  if (DataType.isNull(type)) return 'none';
  if (DataType.isBool(type)) return 'bits';
  if (DataType.isUtf8(type) || DataType.isBinary(type)) return 'bytes';
  if (DataType.isList(type) || DataType.isMap(type)) return 'list';
  if (DataType.isStruct(type)) return 'struct';
  return DataType.isUnion(type) ? 'union' : 'fixed';
}

function arrayTypeOf(type: arrow.DataType): Uint8ArrayConstructor {
  return (arrow.DataType.isDictionary(type) ? type.indices : type)
    .ArrayType as Uint8ArrayConstructor;
}

function widthOf(type: arrow.DataType, layout: Layout): number {
  if (layout === 'fixed')
    return arrow.makeData({ type }).stride * arrayTypeOf(type).BYTES_PER_ELEMENT;
  return layout === 'bytes' || layout === 'list' || layout === 'union' ? OFFSET_BYTES : 0;
}

/** Arrow's own builders need eval. */
function dictionaryOf(symbols: readonly string[]): arrow.Vector {
  const texts = symbols.map((symbol) => new TextEncoder().encode(symbol));
  const valueOffsets = new Int32Array(texts.length + 1);
  texts.forEach(({ length }, index) => (valueOffsets[index + 1] = valueOffsets[index]! + length));
  return new arrow.Vector([
    arrow.makeData({ type: new arrow.Utf8(), valueOffsets, data: concatBytes(texts) }),
  ]);
}
