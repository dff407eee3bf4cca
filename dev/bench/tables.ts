import path from 'node:path';
import { run } from '../harness/processes';
import { csv, dateCell, sampleFile, workbook } from '../tests/tables/samples';

const HEADER = ['test', 'title', 'amount', 'date', 'allowed'];
const ROUNDS = 3;

type Figures = { rows: number; ms: number; megabytes: number };

/** Each reading is a new process, so it includes loading the parser, as it does in a worker. */
export async function benchTables(): Promise<string> {
  const lines = ['| format | rows | time (ms) | added peak memory (MB) |', '| --- | ---: | ---: | ---: |'];
  for (const format of ['csv', 'xlsx'] as const) {
    for (const rows of [1000, 10_000]) {
      const file = sampleFile(`cases.${format}`, sample(format, rows));
      const rounds: Figures[] = [];
      while (rounds.length < ROUNDS) rounds.push(await measure(file, rows));
      const median = (name: keyof Figures) => rounds.map((round) => round[name]).sort((a, b) => a - b)[ROUNDS >> 1];
      lines.push(`| ${format} | ${rows.toLocaleString('en')} | ${median('ms')} | ${median('megabytes')} |`);
    }
  }
  return lines.join('\n');
}

function sample(format: 'csv' | 'xlsx', count: number): string | Uint8Array {
  const numbers = Array.from({ length: count }, (_, index) => index);
  if (format === 'csv') {
    return csv([HEADER, ...numbers.map((n) => ['transfer', `case ${n}`, `${n}.25`, '25/03/2026', 'yes'])]);
  }
  const date = dateCell('2026-03-25T00:00');
  return workbook({ Cases: [HEADER, ...numbers.map((n) => ['transfer', `case ${n}`, n + 0.25, date, true])] });
}

async function measure(file: string, rows: number): Promise<Figures> {
  const script = path.join(import.meta.dirname, '../tests/tables/measure.ts');
  const { code, output } = await run(process.execPath, ['--import', 'tsx', script, file]);
  const figures = code === 0 ? (JSON.parse(output) as Figures) : undefined;
  if (figures?.rows !== rows) throw new Error(`${file} did not give ${rows} cases:\n${output}`);
  return figures;
}
