import { AvroError, type SchemaNode } from '@avrokit/schema';
import { checkSchema, childrenOf } from '@avrokit/schema/internal/model';

/** Throws if the schema has a map outside an ignored field, because maps have no sort order. */
export function checkOrderable(root: SchemaNode): void {
  checkSchema(root);
  const paths = new Map([[root, '']]);
  const add = (schema: SchemaNode, path: string): unknown =>
    paths.has(schema) || paths.set(schema, path);
  for (const [schema, path] of paths) {
    if (schema.type === 'map') {
      const reason = 'maps have no order; put this one in a field with "order": "ignore"';
      throw new AvroError('INVALID_SCHEMA', reason, { path });
    }
    if (schema.type === 'record') {
      for (const { name, type, order } of schema.fields) {
        if (order !== 'ignore') add(type, path ? `${path}.${name}` : name);
      }
    } else {
      for (const child of childrenOf(schema))
        add(child, schema.type === 'array' ? `${path}[]` : path);
    }
  }
}
