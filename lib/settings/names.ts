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

/** These are told from other words even at the end of one, as in `PGPASSWORD` or `accesstoken`. */
const SECRET_ENDING = /(passw[a-z]*|passphrase|passcode|pwd|secret|token|kennwort|(db|user|admin|app)(pass|pw))s?$/;
const SECRET_WORD = /^(pass|pw|authorization|cookie|credential)s?$/;
/** Each is a secret by itself or run together with one of these prefixes, unless the word before says that it is public. */
const LIKELY_WORD =
  /^(api|access|secret|private|auth|pass|pin|t|h|t?otp|mfa|fa|recovery|backup)?(key|code|pin|seed|otp)s?$/;
const PUBLIC_KIND = /^(country|zip|post|postal|area|lang|language|locale|currency|status|error|product|public|sort)$/;

/**
 * Does a column, variable, field or header with this name usually hold a password or a token? It goes by whole words, so
 * `apiKey` does, and `shipping` does not. With `surely`, a word such as `key` or `code` is not enough.
 */
export function isSecretName(name: string, surely?: 'surely'): boolean {
  const parts = name.normalize('NFKC').split(/\P{L}+|(?<=\p{Ll})(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})/u);
  const words = parts.map((word) => word.toLowerCase());
  return words.some((word, at) => {
    const soFar = words.slice(0, at + 1).join('');
    if (SECRET_ENDING.test(word) || SECRET_WORD.test(word) || soFar.endsWith('motdepasse')) return true;
    return !surely && LIKELY_WORD.test(word) && !PUBLIC_KIND.test(words[at - 1] ?? '');
  });
}
