// Numbers as the summary and the timeline show them.

export function seconds(ms: number): string {
  return `${(ms / 1000).toFixed(ms < 95 ? 2 : ms < 9950 ? 1 : 0)} s`;
}

export function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? '' : 's'}`;
}
