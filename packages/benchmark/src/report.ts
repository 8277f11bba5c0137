import { readFileSync, writeFileSync } from 'node:fs';
import { cpus, platform, totalmem } from 'node:os';
import { ratio, type Table } from './measure.js';

export function toMarkdown({ title, header, rows }: Table): string {
  const widths = header.map((_, i) =>
    Math.max(3, ...[header, ...rows].map((row) => row[i]!.length)),
  );
  const line = (cells: readonly string[]): string =>
    `| ${cells.map((cell, i) => (i === 0 ? cell.padEnd(widths[i]!) : cell.padStart(widths[i]!))).join(' | ')} |`;
  const rule = widths.map((width, i) => (i === 0 ? '-'.repeat(width) : ':'.padStart(width, '-')));
  return [`### ${title}`, '', ...[header, rule, ...rows].map(line), ''].join('\n');
}

export function describeMachine(): string {
  const memory = Math.round(totalmem() / 2 ** 30);
  return `Node ${process.versions.node} on ${platform()}, ${cpus().length} cores of ${cpus()[0]?.model}, ${memory} GiB.`;
}

/** Builds a table of the headlines, with one column for each version of Node. */
function summaryOf(runs: ReadonlyMap<string, readonly Table[]>): Table {
  const columns = [...runs.values()].map(
    (tables) => new Map(tables.flatMap((table) => Object.entries(table.headlines ?? {}))),
  );
  const rows = [...columns[0]!.keys()].map((label) => [
    label,
    ...columns.map((column) => column.get(label) ?? ''),
  ]);
  return { title: 'Summary', header: ['Work', ...runs.keys()], rows };
}

/**
 * Replaces the summary and the results in docs/performance.md, and draws its chart. The results and
 * the chart come from the first run.
 */
export function writeDocs(runs: ReadonlyMap<string, readonly Table[]>): void {
  const page = new URL('../../../docs/performance.md', import.meta.url);
  const tables = [...runs.values()][0]!;
  const sections = {
    summary: toMarkdown(summaryOf(runs)).replace(/^.*\n\n/, ''),
    results: [`${describeMachine()}\n`, ...tables.map(toMarkdown)].join('\n'),
  };
  const section = /<!-- (summary|results) -->[^]*?<!-- end of \1 -->/g;
  writeFileSync(
    page,
    readFileSync(page, 'utf8').replace(
      section,
      (_, name: keyof typeof sections) =>
        `<!-- ${name} -->\n\n${sections[name]}\n<!-- end of ${name} -->`,
    ),
  );
  writeFileSync(
    new URL('performance.svg', page),
    drawChart(tables.flatMap((table) => Object.entries(table.bars ?? {}))),
  );
}

function drawChart(bars: [label: string, value: number][]): string {
  const width = 720;
  const left = 230;
  const top = 44;
  const step = 26;
  const bottom = top + bars.length * step;
  const unit = (width - left - 60) / Math.max(...bars.map(([, value]) => value));
  const rows = bars.map(([label, value], i) => {
    const y = top + i * step;
    const length = Math.round(value * unit);
    return `<text x="${left - 10}" y="${y + 14}" text-anchor="end">${label}</text>
<rect x="${left}" y="${y}" width="${length}" height="19" fill="${value < 1 ? '#c2571a' : '#2f6db5'}"/>
<text x="${left + Math.max(length, unit) + 6}" y="${y + 14}">${ratio(value)}</text>`;
  });
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${bottom + 28}" font-family="sans-serif" font-size="13">
<rect width="100%" height="100%" fill="#fff"/>
<text x="${left}" y="24" font-weight="bold">Avrokit's speed, as a multiple of avsc 5.7.9's</text>
${rows.join('\n')}
<path d="M${Math.round(left + unit)} ${top - 6}V${bottom}" stroke="#000" stroke-dasharray="3"/>
<text x="${Math.round(left + unit)}" y="${bottom + 16}" text-anchor="middle">avsc</text>
</svg>
`;
}
