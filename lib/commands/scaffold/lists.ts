// How the scaffolder prints its lists.

export function numbered(steps: string[]): string {
  return steps.map((step, index) => `${index + 1}. ${step.replaceAll('\n', '\n   ')}`).join('\n');
}

/** Empty if there are no items. */
export function section(heading: string, items: string[]): string {
  return items.length > 0 ? [heading, ...items.map((item) => item.replace(/^/gm, '  '))].join('\n') : '';
}
