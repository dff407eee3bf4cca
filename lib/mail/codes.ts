import { listOf } from './wording';

type Candidate = { code: string; before: string; after: string };

/** 4 to 8 digits, two groups of 3 or 4, or 5 to 10 capitals and digits. Not part of a date, time, amount or phone number. */
const CODE =
  /(?<![\w#$€£+/]|\w[-.,]|\d[ :])(?:\d{3}[ -]\d{3}|\d{4}[ -]\d{4}|\d{4,8}|(?=[A-Z-]*\d)(?=[\d-]*[A-Z])(?:[A-Z\d]{3,5}-[A-Z\d]{3,5}|[A-Z\d]{5,10}))(?![\w%/]|[-.,:]\d|-\w| \d{3})/g;
const NAME = String.raw`(?<!(?:zip|post|postal|promo) )\b(?:code|passcode|otp|pin|password)\b`;
const NAMED_BEFORE = new RegExp(`${NAME}(?:[^.!?\\d\\n]{0,60}\\s*|[^\\d\\n]{0,60}\\n\\s*)$`, 'i');
const NAMED_AFTER = new RegExp(`^ (?:is|as) [^.!?\\d\\n]{0,40}${NAME}`, 'i');
const LINKS_AND_ADDRESSES = /[a-z]{2,20}:\/\/\S+|(?<!\S)\S+@\S+/gi;

/** The one code in these texts. `name` is what an error calls the message. */
export function findCode(texts: string[], pattern: RegExp | undefined, name: string): string {
  const guesses = texts.flatMap((text) => candidatesIn(text.replace(LINKS_AND_ADDRESSES, '…'), CODE));
  const found = distinct(pattern ? texts.flatMap((text) => candidatesIn(text, pattern)) : likeliest(guesses));
  const [first] = found;
  if (first && found.length === 1) return first.code;

  const wanted = pattern ? ` matching ${pattern}` : '';
  const remedy = 'Pass code() a pattern that matches only the code, such as /code is (\\w+)/.';
  if (first) throw new Error(`${name} has ${found.length} possible codes${wanted}:${describe(found)}\n${remedy}`);
  const there =
    guesses.length > 0
      ? `It has:${describe(distinct(guesses))}`
      : 'It has no number of 4 to 8 digits outside its links.';
  throw new Error(`${name} has no code${wanted}. ${there}\n${remedy}`);
}

function candidatesIn(text: string, pattern: RegExp): Candidate[] {
  const everywhere = new RegExp(pattern, `${pattern.flags.replace(/[dgy]/g, '')}dg`);
  return [...text.matchAll(everywhere)].map((match) => {
    const [start, end] = match.indices?.[1] ?? [match.index, match.index + match[0].length];
    return {
      code: text.slice(start, end),
      before: text.slice(Math.max(0, start - 200), start),
      after: text.slice(end, end + 80),
    };
  });
}

/** Those that the text calls a code, or else all but years. A space only groups digits for the eye. */
function likeliest(guesses: Candidate[]): Candidate[] {
  const isYear = ({ code, before }: Candidate) => /^(19|20)\d\d$/.test(code) && !/(:|\bis)\s*$/.test(before);
  const possible = guesses.filter((one) => !isYear(one));
  const named = possible.filter(({ before, after }) => NAMED_BEFORE.test(before) || NAMED_AFTER.test(after));
  return (named.length > 0 ? named : possible).map((one) => ({ ...one, code: one.code.replace(' ', '') }));
}

function distinct(candidates: Candidate[]): Candidate[] {
  return candidates.filter(({ code }, index) => code && candidates.findIndex((one) => one.code === code) === index);
}

/** Each one's length and the words before it, but never the code. */
function describe(candidates: Candidate[]): string {
  return listOf(
    candidates.map(({ code, before }) => {
      const words = /(?:(?<!\S)\p{L}\p{Ll}{0,11} ?:?\s+){1,3}$/u.exec(before)?.[0].replace(/\s+/g, ' ').trim();
      return `${code.length} ${/^\d+$/.test(code) ? 'digits' : 'characters'}${words ? ` after "${words}"` : ''}`;
    }),
  );
}
