// How the summary and the timeline put things.

export function seconds(ms: number): string {
  return `${(ms / 1000).toFixed(ms < 95 ? 2 : ms < 9950 ? 1 : 0)} s`;
}

export function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? '' : 's'}`;
}

export function printSummary(lines: string[]): void {
  if (lines.length === 0) return;
  // The dot reporter has not ended its line yet, and the line reporter is about to erase the last one.
  console.warn(`\n${lines.map((line) => `[lanes] ${line}\n`).join('')}`);
}
