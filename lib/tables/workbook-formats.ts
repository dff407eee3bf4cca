import { format, getFormatFromId, isValidFormat, tokenize } from 'numfmt';
import type { Cell } from './grid';
import { readXml } from './workbook-archive';

/** Turns the number that a cell stores into its value. */
export type NumberReader = (stored: number) => Cell;

const DAY_MS = 86_400_000;
/** A workbook counts days from the end of 1899, or from 1904. */
const DAYS_BEFORE_1970 = 25_569;
const DAYS_BEFORE_1904 = 1462;
const LAST_DAY = 2_958_465;

/** Excel shows 15 digits: a formula's 0.30000000000000004 is 0.3 to the user. */
const plainNumber = (stored: number) => Number(stored.toPrecision(15));

/** Returns a function that gives the reader for a cell's style. */
export function readStyles(xml: Buffer | undefined, from1904: boolean): (style: number) => NumberReader {
  const codes = new Map<number, string | undefined>();
  const formatIds: number[] = [];
  if (xml) {
    readXml(xml, {
      open(element, { numFmtId, formatCode }, parent) {
        if (element === 'numFmt' && parent === 'numFmts') codes.set(Number(numFmtId), formatCode);
        if (element === 'xf' && parent === 'cellXfs') formatIds.push(Number(numFmtId ?? 0));
      },
    });
  }
  const readers = new Map<number, NumberReader>();
  return (style) => {
    const id = formatIds[style] ?? 0;
    const reader = readers.get(id) ?? readerOf(codes.get(id) ?? builtInCode(id), from1904);
    readers.set(id, reader);
    return reader;
  };
}

/** Formats 34, 35, 55 and 56 are dates in some countries and times in others, and 71 and 81 are Thai dates. */
function builtInCode(id: number): string {
  return [34, 35, 55, 56, 71, 81].includes(id) ? 'yyyy-mm-dd' : getFormatFromId(id) || 'General';
}

function readerOf(code: string, from1904: boolean): NumberReader {
  const bare = code.replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|am\/pm|a\/p/gi, '').toLowerCase();
  const isValid = code.length <= 255 && isValidFormat(code);
  // A code that mixes digits with letters, like `0 m`, is a number with a unit.
  const isDateOrTime = /[ymdhs]|aaa/.test(bare) && !/[#?0]/.test(bare.replace(/s\]?[.,]0+/g, ''));
  // The shortest format of zeros: a whole number is the text that it shows.
  if (code === '0') return paddedReader(code);
  if (!isDateOrTime) return isValid && isPadded(code) ? paddedReader(code) : plainNumber;
  const isTime = /[hs]|\[m/.test(bare) && !/[yd]|mmm/.test(bare);
  const isDuration = bare.includes('[');
  return (stored) => {
    if (Math.abs(stored) > LAST_DAY) return plainNumber(stored);
    if (isDuration) return { text: timeText(stored, bare) };
    if (isTime || (stored > 0 && stored < 1 && !from1904)) return { text: timeText(stored % 1, bare) };
    // Excel counts a 29 February 1900, which did not exist.
    const day = from1904 ? stored + DAYS_BEFORE_1904 : stored + Number(stored >= 1 && stored < 60);
    return { text: dateText((day - DAYS_BEFORE_1970) * DAY_MS) };
  };
}

/** Like `2026-03-25`, or `2026-03-25T09:30:00`. */
export function dateText(ms: number): string {
  // A workbook's times are fractions of a day, and can fall a millisecond short.
  return new Date(Math.round(ms / 1000) * 1000).toISOString().replace(/(T00:00:00)?\.000Z$/, '');
}

/** Like `09:30` on the 24-hour clock, with seconds if the format shows them or the value has them. */
function timeText(days: number, code: string): string {
  const decimals = Math.min(/s\]?[.,](0+)/.exec(code)?.[1]?.length ?? 0, 3);
  const ticks = Math.round(Math.abs(days) * 86_400 * 10 ** decimals);
  const seconds = Math.floor(ticks / 10 ** decimals);
  const parts = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60];
  if (code.includes('s') || seconds % 60) parts.push(seconds % 60);
  const fraction = decimals ? `.${String(ticks % 10 ** decimals).padStart(decimals, '0')}` : '';
  return (days < 0 ? '-' : '') + parts.map((part) => String(part).padStart(2, '0')).join(':') + fraction;
}

/**
 * Is it the format of a code, such as `00000-0000`, `(###) ###-####` or `"INV-"000`? Those add leading zeros, or signs
 * between the digits. The formats of amounts do neither, apart from separating thousands.
 */
function isPadded(code: string): boolean {
  // Each digit's place is 0 or #, a literal digit is 9, any other literal is -, and the marks of amounts are %.
  const shape = tokenize(code).map(({ type, value }) => {
    if (['ZERO', 'HASH', 'POINT', 'BREAK'].includes(type)) return value;
    if (['PERCENT', 'EXP', 'GROUP', 'SCALE', 'QMARK'].includes(type)) return '%';
    if (['CONDITION', 'COLOR', 'LOCALE', 'SKIP', 'FILL'].includes(type)) return '';
    return /^\d+$/.test(value) ? '9' : '-';
  });
  const [section = ''] = shape.join('').split(';');
  const [whole = ''] = section.split('.');
  if (section.includes('%') || /^-*#[#-]*0-*$/.test(whole)) return false;
  return /[09]-*[0#]|#-+[0#]/.test(whole);
}

function paddedReader(code: string): NumberReader {
  // In `000.000.000-00` the points separate groups of digits. numfmt would take the first for a decimal point.
  const tokens = tokenize(code);
  const isGrouped = !code.includes(';') && tokens.filter(({ type }) => type === 'POINT').length > 1;
  const isLiteral = (type: string) => type === 'SLASH' || (isGrouped && type === 'POINT');
  const pattern = tokens.map(({ type, raw }) => (isLiteral(type) ? `\\${raw}` : raw)).join('');
  const decimals = isGrouped ? 0 : (/[0#]\.([0#]+)/.exec(code)?.[1]?.length ?? 0);
  return (stored) => {
    const number = plainNumber(stored);
    // Text that is rounded would hide digits.
    if (Math.abs(number) >= 1e15 || Number(number.toFixed(decimals)) !== number) return number;
    const text = format(pattern, number, { nbsp: false, throws: false }).trim();
    // Only zeros were added, so this is the text that was typed, and it may serve as a password.
    return /^0+$/.test(code) && number >= 0 ? text : { text, number };
  };
}
