// The text or regular expression by which a test chooses a subject or a link.

/** A string matches any part of the text, in any case. */
export function matches(text: string, wanted: string | RegExp | undefined): boolean {
  if (wanted === undefined) return true;
  // Unlike test(), search() keeps no position between calls.
  return typeof wanted === 'string' ? text.toLowerCase().includes(wanted.toLowerCase()) : text.search(wanted) >= 0;
}

export function describePattern(wanted: string | RegExp): string {
  return typeof wanted === 'string' ? `"${wanted}"` : String(wanted);
}
