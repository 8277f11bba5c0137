import { withSpellings } from '../json/spellings.js';
import { isPrimitiveName, qualifyName } from '../model/names.js';
import type { EnumSchema, Field, FixedSchema, NamedSchema, SchemaNode } from '../model/schema.js';
import { quote } from '../support/describe.js';
import { isInt } from '../support/number-ranges.js';
import { isString } from '../support/objects.js';
import { type Attributes, isStrings } from './attributes.js';

type Identity = Pick<NamedSchema, 'name' | 'namespace' | 'fullName' | 'aliases' | 'doc'>;

export function readName(source: Attributes, enclosing: string, lenient: boolean): Identity {
  const written = source.required('name', 'a string', isString);
  const { name, namespace, fullName } = qualifyName(written, source.text('namespace') ?? enclosing);
  source.checkName('name', name);
  for (const part of namespace ? namespace.split('.') : []) source.checkName('namespace', part);
  if (isPrimitiveName(lenient ? fullName : name)) {
    throw source.error('name', `${quote(name)} is a primitive type and cannot be defined`);
  }
  const aliases = source.aliases().map((alias) => qualifyName(alias, namespace).fullName);
  return { name, namespace, fullName, aliases: Object.freeze(aliases), doc: source.text('doc') };
}

export function readEnum(source: Attributes, enclosing: string, lenient: boolean): EnumSchema {
  const identity = readName(source, enclosing, lenient);
  const symbols = Object.freeze([...source.required('symbols', 'an array of strings', isStrings)]);
  const seen = new Set<unknown>();
  for (const symbol of symbols) {
    source.checkName('symbols', symbol);
    if (seen.has(symbol) && !lenient) throw source.error('symbols', `duplicate ${quote(symbol)}`);
    seen.add(symbol);
  }
  const isSymbol = (value: unknown): value is string => seen.has(value);
  const fallback = source.optional('default', 'one of the symbols', isSymbol);
  return { type: 'enum', ...identity, symbols, default: fallback, attributes: source.rest() };
}

export function readFixed(source: Attributes, enclosing: string, lenient: boolean): FixedSchema {
  const identity = readName(source, enclosing, lenient);
  const isSize = (value: unknown): value is number => isInt(value) && value >= 0;
  const size = source.required('size', 'an integer from 0 up', isSize);
  return { type: 'fixed', ...identity, size, attributes: source.rest() };
}

const ORDERS: readonly unknown[] = ['ascending', 'descending', 'ignore'];

function readOrder(source: Attributes, lenient: boolean): Field['order'] {
  // Java accepts an order in upper or lower case.
  const isOrder = (value: unknown): value is string =>
    ORDERS.includes(lenient && isString(value) ? value.toLowerCase() : value);
  const order = source.optional('order', 'ascending, descending or ignore', isOrder);
  return (order?.toLowerCase() ?? 'ascending') as Field['order'];
}

export function readField(source: Attributes, type: SchemaNode, lenient: boolean): Field {
  const name = source.required('name', 'a string', isString);
  source.checkName('name', name);
  const field = {
    name,
    type,
    default: source.json('default'),
    order: readOrder(source, lenient),
    aliases: source.aliases(),
    doc: source.text('doc'),
    attributes: source.rest(),
  };
  return withSpellings(field, source.source);
}
