import { isUtf8 } from 'node:buffer';
import { PlainError } from '../errors/messages';

/** Reads UTF-8, UTF-16 of either order or Windows-1252. Every line end becomes `\n`. */
export function decodeText(bytes: Buffer, name: string): string {
  // Without `stream`, some Node versions take a short cut through Latin-1, which loses € and curly quotes.
  const decoder = new TextDecoder(encodingOf(bytes));
  const text = decoder.decode(bytes, { stream: true }) + decoder.decode();
  // Western text has no three accented letters in a row, as other scripts would here, and no UTF-8 in between.
  const notWestern = () => /[^\0-\x7f]{3}/.test(text) || /[^\0-\x7f\ufffd]/.test(bytes.toString());
  if (text.includes('\0') || (decoder.encoding === 'windows-1252' && notWestern())) {
    throw new PlainError(`${name} is not text in UTF-8, UTF-16 or Windows-1252, or mixes them. Save it as UTF-8.`);
  }
  return text.replace(/\r\n?/g, '\n');
}

function encodingOf(bytes: Buffer): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || second === 0) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || first === 0) return 'utf-16be';
  return isUtf8(bytes) ? 'utf-8' : 'windows-1252';
}
