import { type Candidate, candidatesIn } from './code-candidates';
import { likeliest } from './code-evidence';
import type { Content, Html } from './html';
import { listOf } from './wording';

type Found = Pick<Candidate, 'code' | 'written' | 'before' | 'above'>;

/** The one code in a message. `name` is what an error calls it. */
export function findCode(content: Content, pattern: RegExp | undefined, name: string): string {
  const found = distinct(pattern ? matching(content, pattern) : guess(content));
  const [first] = found;
  if (first && found.length === 1) return first.code;

  const wanted = pattern ? ` matching ${pattern}` : '';
  if (first) throw new Error(`${name} has ${found.length} possible codes${wanted}:${describe(found)}`);
  const { subject, text, html } = content;
  const there = distinct([subject, html.text || text].flatMap((part) => candidatesIn(part, html)));
  if (there.length > 0) throw new Error(`${name} has no code${wanted}. It has:${describe(there)}`);
  throw new Error(
    `${name} has no code${wanted}. Check that waitFor() has the right subject, ` +
      'or pass code() a pattern that matches only the code, such as /code is (\\w+)/.',
  );
}

/** The HTML decides. The text part can only settle a tie, or add a code that the HTML does not show. */
function guess({ subject, text, html }: Content): Candidate[] {
  const bestIn = (body: string, markup?: Html) =>
    likeliest([...candidatesIn(subject), ...candidatesIn(body, markup)], `${subject}\n${body}`);
  if (!html.text) return bestIn(text);
  const [ofHtml, ofText] = [bestIn(html.text, html), bestIn(text)];
  // A text part that a mail server made from the HTML has the same characters, joined or in capitals.
  const squeeze = (part: string) => part.replace(/\s/g, '').toUpperCase();
  if (ofHtml.length === 0) return ofText.filter(({ code }) => !squeeze(html.text).includes(squeeze(code)));
  const ofBoth = ofHtml.filter(({ code }) => ofText.some((one) => one.code === code));
  return ofBoth.length > 0 ? ofBoth : ofHtml;
}

function matching({ subject, text, html }: Content, pattern: RegExp): Found[] {
  const everywhere = new RegExp(pattern, `${pattern.flags.replace(/[dgy]/g, '')}dg`);
  const matchesIn = (part: string) =>
    [...part.matchAll(everywhere)].flatMap((match) => {
      const [start, end] = match.indices?.[1] ?? [match.index, match.index + match[0].length];
      const code = part.slice(start, end);
      return code ? { code, written: code, before: part.slice(Math.max(0, start - 200), start), above: [] } : [];
    });
  const inHtml = matchesIn(html.text);
  return [...matchesIn(subject), ...(inHtml.length > 0 ? inHtml : matchesIn(text))];
}

function distinct<One extends Found>(found: One[]): One[] {
  return found.filter(({ code }, index) => found.findIndex((one) => one.code === code) === index);
}

/** Each one's length, the words before it and a pattern that finds it, but never the code. */
function describe(found: Found[]): string {
  const described = found.map(({ code, written, before, above }) => {
    const lead = `${above[0] ?? ''}\n${before}`.slice(-200);
    const [plain = ''] = /(?:(?<![!-~])\p{L}[\p{Ll}\p{Lo}\p{M}]{0,19} ?[:：.,!]?\s*?(?:\s+|$)){1,3}$/u.exec(lead) ?? [];
    const words = found.some((one) => plain.includes(one.code)) ? '' : plain.replace(/\s+/g, ' ').trim();
    const isNumber = /^\d+$/.test(code);
    const groups = written.split(/\s/).map(({ length }) => `${isNumber ? '\\d' : '\\S'}{${length}}`);
    const start = words ? `${words.replaceAll('.', '\\.').replaceAll(' ', '\\s+')}\\s*` : '(?<!\\w)';
    return {
      what: `${code.length} ${isNumber ? 'digits' : 'characters'}${words && ` after "${words}"`}`,
      pattern: `code(/${start}(${groups.join('\\s')})(?!\\w)/)`,
    };
  });
  const [list, patterns] = [described.map(({ what }) => what), described.map(({ pattern }) => pattern)];
  return `${listOf(list)}\nPass code() a pattern that matches only the code. In the same order:${listOf(patterns)}`;
}
