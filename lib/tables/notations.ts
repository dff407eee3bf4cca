export type Value = string | number | boolean;

/** A kind of value that countries write differently. `read` gives undefined for text that does not fit the style. */
export type Notation = {
  expected: string;
  /** The option of `readCases` that chooses among the styles. */
  option?: 'decimal' | 'dateOrder';
  styles: string[];
  read(text: string, style: string): Value | undefined;
};

export const CURRENCY = /[A-Z]{0,2}\p{Sc}|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|NZD|BRL|MXN|SEK|NOK|DKK|PLN|CZK|ZAR/u;
const OUTER_CURRENCY = new RegExp(`^([-+]?)\\s?(?:${CURRENCY.source})\\s?|\\s?(?:${CURRENCY.source})$`, 'u');
const MONTHS = 'january february march april may june july august september october november december'.split(' ');
/** Spreadsheets save TRUE and FALSE in the user's language. */
const TRUE = /^(true|yes|y|1|wahr|ja|vrai|oui|verdadero|verdadeiro|vero|s[ií]|waar)$/i;
const FALSE = /^(false|no|n|0|falsch|nein|faux|non|falso|onwaar|nee)$/i;

export const NOTATIONS: Record<'number' | 'date' | 'boolean', Notation> = {
  number: { expected: 'a number, like 1234.56', option: 'decimal', styles: ['.', ','], read: readNumber },
  date: {
    expected: 'a date with a four-digit year and no time, like 2026-03-25',
    option: 'dateOrder',
    styles: ['day-first', 'month-first'],
    read: readDate,
  },
  boolean: { expected: 'true, false, yes or no', styles: ['any'], read: readBoolean },
};

export function readBoolean(text: string): boolean | undefined {
  if (TRUE.test(text)) return true;
  return FALSE.test(text) ? false : undefined;
}

/** Thousands come in threes (twos in India), and never after a leading zero: 0,125 can only be a fraction. */
const POINT_NUMBER = /^[-+]?(\d*|[1-9]\d{0,2}(([, '])(\d{2,3}\3)*\d{3}))(\.\d+)?(e[-+]?\d+)?$/i;

function readNumber(text: string, decimal: string): number | undefined {
  const written = text
    .replace(/[−–]/, '-')
    .replace(/^\((.*)\)$|^(.*)-$/, '-$1$2')
    .replace(OUTER_CURRENCY, '$1')
    .replace(/\s/g, ' ')
    .replaceAll('’', "'");
  const pointed = decimal === '.' ? written : written.replace(/[.,]/g, (mark) => (mark === ',' ? '.' : ','));
  if (!/\d/.test(pointed) || !POINT_NUMBER.test(pointed)) return undefined;
  const value = Number(pointed.replace(/[, ']/g, ''));
  return Math.abs(value) <= Number.MAX_SAFE_INTEGER ? value : undefined;
}

/** Gives `YYYY-MM-DD`: a `Date` would show another day in some time zones. */
function readDate(text: string, order: string): string | undefined {
  const withoutMidnight = text.replace(/[T ](0?0:00(:00(\.0+)?)?Z?|12:00(:00)?\sAM)$/i, '');
  const parts = withoutMidnight.toLowerCase().split(/[\s,./-]+/);
  if (parts.length !== 3) return undefined;
  const { year, month, day } = nameParts(parts, order);
  const monthNumber = String(monthNamed(month) || month);
  const iso = `${year}-${monthNumber.padStart(2, '0')}-${day.padStart(2, '0')}`;
  // Date rolls 30 February over into March, so the day must come back as it went in.
  const exists = /^\d{4}-\d\d-\d\d$/.test(iso) && new Date(iso).getUTCDate() === Number(day);
  return exists ? iso : undefined;
}

/** A year at the start, or a month's name, settles the order. */
function nameParts([first = '', second = '', third = '']: string[], order: string) {
  if (/^\d{4}$/.test(first)) return { year: first, month: second, day: third };
  const isDayFirst = monthNamed(second) > 0 || (monthNamed(first) === 0 && order === 'day-first');
  return isDayFirst ? { day: first, month: second, year: third } : { month: first, day: second, year: third };
}

function monthNamed(word: string): number {
  return word.length < 3 ? 0 : MONTHS.findIndex((month) => month.startsWith(word)) + 1;
}
