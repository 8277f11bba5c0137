import type { Json, JsonObject } from '@avrokit/schema';
import { quote } from '@avrokit/schema/internal/errors';
import { withSpellings } from '@avrokit/schema/internal/json';
import { isPrimitiveName } from '@avrokit/schema/internal/model';
import { readMember, readValue } from './literals.js';
import type { Scanner } from './scanner.js';
import { errorAt, type Position } from './source.js';

/**
 * The source position of each object and array in the generated JSON. Errors that are found in the
 * JSON later are reported at these positions.
 */
export type Positions = WeakMap<object, Position>;

const LOGICAL_KEYWORDS = new Map<string, JsonObject>([
  ['date', { type: 'int', logicalType: 'date' }],
  ['time_ms', { type: 'int', logicalType: 'time-millis' }],
  ['timestamp_ms', { type: 'long', logicalType: 'timestamp-millis' }],
  ['local_timestamp_ms', { type: 'long', logicalType: 'local-timestamp-millis' }],
  ['uuid', { type: 'string', logicalType: 'uuid' }],
]);

/** Annotations may not have these names, because they would overwrite part of the definition. */
const STRUCTURAL_KEYS =
  /^(type|name|doc|fields|symbols|size|items|values|default|protocol|types|messages|request|response|errors|one-way)$/;

/** Turns the types and fields of IDL into schema JSON, in which forward references may remain. */
export class TypeParser {
  /**
   * Unions that were written with `?`. The order of their branches depends on the field's default.
   */
  readonly #optionals = new WeakSet<object>();

  constructor(
    private readonly scanner: Scanner,
    private readonly positions: Positions,
  ) {}

  withPosition<T extends object>(position: Position, json: T): T {
    this.positions.set(json, position);
    return json;
  }

  /** Parses a name, which may contain dots. Only the name of an annotation may contain dashes. */
  name(description: string, forbidden = /-/): string {
    const token = this.scanner.expectKind('word', description);
    if (forbidden.test(token.text))
      throw errorAt(token, `${quote(token.text)} is not valid as ${description}`);
    return token.text.replaceAll('`', '');
  }

  annotations(): Record<string, Json> {
    const { scanner } = this;
    const annotations: Record<string, Json> = {};
    while (scanner.take('@')) {
      const { token } = scanner;
      const name = this.name("an annotation's name", STRUCTURAL_KEYS);
      if (Object.hasOwn(annotations, name))
        throw errorAt(token, `duplicate annotation ${quote(name)}`);
      scanner.expect('(');
      readMember(scanner, annotations, name);
      scanner.expect(')');
    }
    return annotations;
  }

  /** Parses a record, error, enum or fixed. Returns undefined if none of these comes next. */
  namedType(doc: string | undefined, annotations: JsonObject): JsonObject | undefined {
    const { scanner } = this;
    const type = scanner.token.text;
    if (!/^(record|error|enum|fixed)$/.test(type)) return undefined;
    scanner.next();
    const { token } = scanner;
    const name = this.name("a type's name");
    if (LOGICAL_KEYWORDS.has(name) || name === 'decimal')
      throw errorAt(token, `${quote(name)} is a keyword`);
    const content =
      type === 'enum'
        ? this.#enumBody()
        : type === 'fixed'
          ? this.#fixedBody()
          : this.#recordBody();
    return this.withPosition(
      token,
      withSpellings({ type, name, doc, ...annotations, ...content }, annotations),
    );
  }

  type(annotations = this.annotations()): JsonObject | Json[] {
    const { scanner } = this;
    const { token } = scanner;
    const isAnnotated = Object.keys(annotations).length > 0;
    if (scanner.take('union')) {
      if (isAnnotated) throw errorAt(token, 'a union cannot be annotated');
      scanner.expect('{');
      return this.withPosition(
        token,
        scanner.list('}', () => this.#branch()),
      );
    }
    const builtIn = this.#builtInType();
    if (!builtIn && isAnnotated) throw errorAt(token, 'a reference to a type cannot be annotated');
    const type = this.withPosition(
      token,
      builtIn ? withSpellings({ ...builtIn, ...annotations }, annotations) : this.reference(),
    );
    if (!scanner.take('?')) return type;
    const union = this.withPosition(token, ['null', type]);
    this.#optionals.add(union);
    return union;
  }

  reference(): JsonObject {
    const { token } = this.scanner;
    return this.withPosition(token, { type: this.name('a type') });
  }

  /** Parses the name and default of a field or parameter, after its type has been parsed. */
  variable(type: JsonObject | Json[], typeDoc: string | undefined): JsonObject {
    const { scanner } = this;
    const doc = scanner.doc ?? typeDoc;
    const annotations = this.annotations();
    const { token } = scanner;
    const name = this.name("a field's name", /[.-]/);
    if (scanner.take('=')) readMember(scanner, annotations, 'default');
    const value = annotations.default;
    if (typeof annotations.order === 'string') annotations.order = annotations.order.toLowerCase();
    // Before Avro 1.12, a union's default had to belong to its first branch.
    const isNullLast = this.#optionals.has(type) && value !== undefined && value !== null;
    const fieldType = isNullLast ? (type as Json[]).toReversed() : type;
    return this.withPosition(
      token,
      withSpellings({ name, type: fieldType, doc, ...annotations }, annotations),
    );
  }

  #branch(): Json {
    if (this.scanner.token.text === 'union')
      throw errorAt(this.scanner.token, 'a union cannot directly hold a union');
    return this.type();
  }

  #builtInType(): JsonObject | undefined {
    const { scanner } = this;
    const type = scanner.token.text;
    if (scanner.take('decimal')) return this.#decimal();
    if (scanner.take('array') || scanner.take('map')) {
      scanner.expect('<');
      const inner = scanner.nested(() => this.type());
      scanner.expect('>');
      return { type, [type === 'array' ? 'items' : 'values']: inner };
    }
    const simple = isPrimitiveName(type) ? { type } : LOGICAL_KEYWORDS.get(type);
    if (simple) scanner.next();
    return simple;
  }

  #decimal(): JsonObject {
    const { scanner } = this;
    const { token } = scanner;
    scanner.expect('(');
    const [precision, scale = 0, extra] = scanner.list(')', () => readValue(scanner)) as number[];
    const areIntegers =
      Number.isInteger(precision) && Number.isInteger(scale) && extra === undefined;
    if (!areIntegers || precision! < 1 || scale < 0 || scale > precision!) {
      throw errorAt(
        token,
        'a decimal needs a precision from 1 up, and a scale from 0 to that precision',
      );
    }
    return { type: 'bytes', logicalType: 'decimal', precision, scale };
  }

  #enumBody(): JsonObject {
    const { scanner } = this;
    scanner.expect('{');
    const symbols = scanner.list('}', () => {
      // A symbol's annotations are discarded, because schema JSON cannot represent them.
      this.annotations();
      return this.name('a symbol', /[.-]/);
    });
    if (!scanner.take('=')) return { symbols };
    const fallback = this.name('a symbol');
    scanner.expect(';');
    return { symbols, default: fallback };
  }

  #fixedBody(): JsonObject {
    const { scanner } = this;
    scanner.expect('(');
    const size = readValue(scanner);
    scanner.expect(')');
    scanner.expect(';');
    return { size };
  }

  #recordBody(): JsonObject {
    const { scanner } = this;
    const fields: JsonObject[] = [];
    scanner.expect('{');
    while (!scanner.take('}')) {
      const { doc } = scanner;
      const type = this.type();
      do fields.push(this.variable(type, doc));
      while (scanner.take(','));
      scanner.expect(';');
    }
    return { fields };
  }
}
