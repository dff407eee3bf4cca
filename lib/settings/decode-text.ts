import { isUtf8 } from 'node:buffer';
import { PlainError } from '../errors/messages';

const PUNCTUATION = /[\xa0„“”‚‘’«»‹›…–—•·€£¥§°²³¼½¾×±©®™¿¡´]/;
/** Accented letters that can come three in a row, above all in test data: German and Nordic, French, and Spanish. */
const ALPHABETS = [/^[äöüßåæø]+$/i, /^(?=.*é)[àâæçéèêëîïôœùûüÿäöß]+$/i, /^(?=.*[éñ])[áéíóúüñ]+$/i];
/** A letter and the punctuation after it, like `ß“` or `é »`, can be valid UTF-8. Â, Ã and â start most real UTF-8. */
const WORD_END = new RegExp(`^[^ÂÃÄÅÐÑâãð]${PUNCTUATION.source}+$`);
/** Read as UTF-8, `Fuß»` ends in a letter of the N'Ko script, and `CAFÉ»` in a phonetic one. */
const UNLIKELY_UTF8 = /[A-Za-z][\u07c0-\u07ff]|[A-Z]{2}[\u0245\u0260\u027b]/;

/** Reads UTF-8, UTF-16 of either order or Windows-1252. Every line end becomes `\n`. */
export function decodeText(bytes: Buffer, name: string): string {
  const encoding = encodingOf(bytes);
  const text = decode(bytes, encoding);
  const isWestern = () => !hasOtherScript(text) && !hasUtf8(bytes);
  if (text.includes('\0') || (encoding === 'windows-1252' && !isWestern())) {
    throw new PlainError(`${name} is not text in UTF-8, UTF-16 or Windows-1252, or it mixes them. Save it as UTF-8.`);
  }
  return text.replace(/\r\n?/g, '\n');
}

function encodingOf(bytes: Buffer): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || second === 0) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || first === 0) return 'utf-16be';
  if (!isUtf8(bytes)) return 'windows-1252';
  return first !== 0xef && UNLIKELY_UTF8.test(bytes.toString()) && !hasUtf8(bytes) ? 'windows-1252' : 'utf-8';
}

function decode(bytes: Buffer, encoding: string): string {
  // Without `stream`, some Node versions take a short cut through Latin-1, which loses € and curly quotes.
  const decoder = new TextDecoder(encoding);
  return decoder.decode(bytes, { stream: true }) + decoder.decode();
}

/** Read as Windows-1252, a word of another script is a run of accented letters and signs that no language has. */
function hasOtherScript(text: string): boolean {
  const isWord = (letters: string) =>
    /^[À-ÿŒœŠšŽžŸºªµ]{0,2}$/.test(letters) || ALPHABETS.some((alphabet) => alphabet.test(letters));
  // In Shift JIS, every katakana starts with ƒ and every hiragana with ‚.
  if (/ƒ.ƒ|‚[^\0-\x7f]‚/.test(text)) return true;
  for (const [run] of text.matchAll(/[^\0-\x7f]{3,100}/g)) {
    // Korean and Chinese are full of signs like ´ and ¾, where Western text has one at a time.
    const signs = new Set(run.match(/[¡-©¬-¹¼-¿]/g)).size;
    if (signs > (/[À-ÿ„“”‚‘’•–—]/.test(run) ? 1 : 3) || !run.split(PUNCTUATION).every(isWord)) return true;
  }
  return false;
}

function hasUtf8(bytes: Buffer): boolean {
  const characters = new Set<string>();
  // In `„Ä“` the last two bytes are valid UTF-8 by chance, as the invalid one before them shows.
  const text = bytes.toString().replace(/\ufffd[\u0100-\u013f]/g, '');
  for (const [character] of text.matchAll(/[^\0-\x7f\ufffd]/gu)) characters.add(character);
  return [...characters].some((character) => !WORD_END.test(decode(Buffer.from(character), 'windows-1252')));
}
