import { stripVTControlCharacters } from 'node:util';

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

/** For another program's output: hides the values of secret variables, and the credentials in addresses. */
export function withoutSecrets(text: string, env = process.env): string {
  let hidden = stripVTControlCharacters(text).replace(/(?<=:\/\/)[^\s/]+@/g, '***@');
  for (const [name, value = ''] of Object.entries(env)) {
    const isSecret = value.length > 3 && hidden.includes(value) && isSecretName(name) && !/^(OLD)?PWD$/.test(name);
    if (isSecret) hidden = hidden.replaceAll(value, '***');
  }
  return hidden;
}
