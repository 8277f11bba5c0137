import { encodeJson } from '@avrokit/json-encoding';
import type { SchemaNode } from '@avrokit/schema';
import type { Properties } from '@avrokit/schema/internal/objects';
import { escapeControls } from '../terminal/escape.js';
import { fit, pad, widthOf } from './fit.js';

const GAP = '  ';

/** Columns are not narrowed below this width. The rightmost columns are dropped instead. */
const MIN_COLUMN_WIDTH = 12;

/** Cells are cut to this length first. No terminal shows more, and measuring long text is slow. */
const MAX_CELL_LENGTH = 1000;

/** Formats records as the lines of a table that is at most `width` columns wide. */
export function rowTable(schema: SchemaNode, records: readonly unknown[], width: number): string[] {
  const fields = schema.type === 'record' ? schema.fields : [{ name: 'value', type: schema }];
  const count = Math.min(fields.length, width);
  const columns = fields.slice(0, count).map(({ name, type }) => {
    const texts = records.map((record) =>
      formatCell(type, schema.type === 'record' ? (record as Properties)[name] : record),
    );
    const cells = [name, ...texts].map((text) => escapeControls(text.slice(0, MAX_CELL_LENGTH)));
    const isNumeric = texts.every((text) => /^(-?[\d.]+(e[+-]\d+)?|null)$/.test(text));
    return { cells, isNumeric, width: Math.max(1, ...cells.map(widthOf)) };
  });
  const totalAt = (cap: number): number =>
    columns.reduce((sum, column) => sum + Math.min(column.width, cap) + GAP.length, -GAP.length);
  while (columns.length > 1 && totalAt(MIN_COLUMN_WIDTH) > width) columns.pop();
  let cap = width;
  while (cap > 1 && totalAt(cap) > width) cap--;
  const line = (cellAt: (cells: string[], width: number) => string): string =>
    columns
      .map((column) => {
        const own = Math.min(column.width, cap);
        return pad(fit(cellAt(column.cells, own), own), own, column.isNumeric ? 'left' : 'right');
      })
      .join(GAP)
      .trimEnd();
  const omitted = fields.length - columns.length;
  return [
    line((cells) => cells[0]!),
    line((_, own) => '─'.repeat(own)),
    ...records.map((_, row) => line((cells) => cells[row + 1]!)),
    ...(omitted > 0
      ? [`… and ${omitted} more ${omitted === 1 ? 'column' : 'columns'}, which --fields can choose`]
      : []),
  ];
}

/** Formats one value. A string loses its quotes, except for "null", which would look like null. */
function formatCell(type: SchemaNode, value: unknown): string {
  const json = encodeJson(type, value, { plain: true, limits: { maxDepth: Infinity } });
  return json.startsWith('"') && json !== '"null"' ? (JSON.parse(json) as string) : json;
}
