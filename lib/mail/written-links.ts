// Links in plain text. linkify-it and linkifyjs both keep the Chinese, Japanese or Korean words that touch a link.
import { UNSPACED } from './code-words';

export type WrittenLink = { url: string; isWrapped: boolean };

/** Up to a space, or to a punctuation mark that is not ASCII. */
const WRITTEN =
  /(?:https?|\b(?![\w+.-]{0,60}https?:)[a-z][a-z\d+.-]{1,60}):\/\/(?:(?![<>"`])[!-~]|[\p{L}\p{M}\p{N}])+/giu;
/** Words that touch a link, unless more of an address follows them. */
const TRAILING_WORDS = new RegExp(`${UNSPACED.source}(?!.*(?:[/=]|\\.[a-z])).*`, 'u');
const CLOSING: Record<string, string> = { '(': ')', '[': ']', '{': '}' };

export function writtenLinks(text: string): WrittenLink[] {
  return text.split(/\r?\n/).flatMap((line, index, lines) =>
    [...line.matchAll(WRITTEN)].map(({ 0: written, index: start }) => {
      const [before, after] = [line.slice(0, start), line.slice(start + written.length)];
      const url = withoutPunctuation(withoutWords(written, before, after));
      return { url, isWrapped: !after && isWrapped(line, lines[index + 1] ?? '') };
    }),
  );
}

/** A link can also end in such words, as `/wiki/東京` does. They then follow a `/` or `=`, and no sentence goes on. */
function withoutWords(written: string, before: string, after: string): string {
  const link = written.replace(TRAILING_WORDS, '');
  const isInSentence = UNSPACED.test(before.slice(-1) + after);
  return /(\/|\w=)$/.test(link) && !isInSentence ? written : link;
}

/** A link in a sentence ends at a bracket that it did not open, and before any final punctuation. */
function withoutPunctuation(written: string): string {
  const expected: string[] = [];
  let link = '';
  for (const character of written) {
    if (')]}'.includes(character) && expected.pop() !== character) break;
    const closing = CLOSING[character];
    if (closing) expected.push(closing);
    link += character;
  }
  return link.replace(/[.,:;!?*']+$/, '');
}

/** The line is as long as mailers allow, and the next could be the rest of a link but no word, host or code. */
function isWrapped(line: string, next: string): boolean {
  const standsAlone = /^(\W*|[A-Z][a-z]+\W?|[a-z]{1,8}\W?|[A-Z\d-]{4,10}|[\w.-]+\.[a-z]{2,})$/;
  const isRest = /^[\w%&=?#.~+/-]+>?$/.test(next) && !standsAlone.test(next);
  return line.length >= 70 && line.length <= 80 && next.length <= line.length && isRest;
}
