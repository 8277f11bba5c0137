import assert from 'node:assert/strict';
import { generateModules } from '@avrokit/codegen';
import { parseIdl } from '@avrokit/idl';

const resolveType = (fullName: string) =>
  fullName === 'geo.Point'
    ? { path: 'point.avdl', text: 'namespace geo; record Point { int x; }' }
    : undefined;
const idl = parseIdl('namespace map; record Pin { geo.Point at; }', { resolveType });
assert.ok(idl.namedTypes().has('map.Pin'));

const point = { type: 'record', name: 'geo.Point', fields: [{ name: 'x', type: 'int' }] };
const pin = { type: 'record', name: 'map.Pin', fields: [{ name: 'at', type: 'geo.Point' }] };
const unused = { type: 'fixed', name: 'spare.Unused', size: 1 };
const modules: Map<string, string> = generateModules(
  [
    { path: 'pin.avsc', definition: pin },
    { path: 'point.avsc', definition: point },
    { path: 'unused.avsc', definition: unused, isReference: true },
  ],
  { importFrom: 'avrokit', unions: 'tagged' },
);
assert.deepEqual([...modules.keys()].sort(), ['geo.ts', 'map.ts']);
assert.match(modules.get('map.ts')!, /from "avrokit\/schema"[^]*PinSchema/);
