/** What is left of a name without its case and spacing: ` User Name ` and `user_name` both give `username`. */
export function keyOf(name: string): string {
  return name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[\s\p{Cf}_]|-(?!\d)/gu, '');
}

/** Also without accents, marks and remarks: `Password*`, `${password}` and `Password (staging):` give `password`. */
export function looseKeyOf(name: string): string {
  return keyOf(name)
    .normalize('NFD')
    .replace(/\([^()]*\)|(?<=.)\[[^[\]]*\]|[.:*#${}]|\p{M}|\b['’]\b/gu, '');
}

/** `Account Number`, `ACCOUNT_NUMBER` and `accountNumber` each have two. */
export function wordsOf(name: string): string[] {
  return name.split(/[\s_-]+|(?<=\p{Ll})(?=\p{Lu})/u);
}

/** Are the names the same but for case, spacing and one letter that is added, dropped, changed or swapped? */
export function isNearMiss(typed: string, meant: string): boolean {
  let [a, b] = [keyOf(typed), keyOf(meant)];
  while (a && a[0] === b[0]) [a, b] = [a.slice(1), b.slice(1)];
  while (a && a.at(-1) === b.at(-1)) [a, b] = [a.slice(0, -1), b.slice(0, -1)];
  return Math.max(a.length, b.length) <= 1 || (a.length === 2 && b === a.charAt(1) + a.charAt(0));
}

/** Could `heading` be a typing mistake for `column`? Very short and numbered names differ on purpose. */
export function isMisspelling(heading: string, column: string): boolean {
  const [typed = '', meant = ''] = [heading, column].map((name) => keyOf(name).replace(/-?\d+/g, ''));
  if (typed === meant) return false;
  return looseKeyOf(heading) === keyOf(column) || (meant.length > 2 && isNearMiss(heading, column));
}
