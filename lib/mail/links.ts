import { decodeEntities, type Link, readHtml } from './html';
import { describePattern, matches } from './patterns';
import type { Body } from './source';
import { listOf, maskText, maskUrl } from './wording';

const WRITTEN_LINK = /https?:\/\/[^\s<>"“”«»。，]+/gi;
const CLOSING: Record<string, string> = { '(': ')', '[': ']', '{': '}' };

/** The one link that matches. `name` is what an error calls the message. */
export function findLink(body: Body, match: string | RegExp | undefined, name: string): string {
  const links = linksOf(body);
  const byAddress = links.filter(({ url }) => matches(url, match));
  const found = distinct(byAddress.length > 0 ? byAddress : links.filter(({ label }) => matches(label, match)));
  const [first] = found;
  if (first && found.length === 1) return first.url;

  const wanted = match === undefined ? '' : ` matching ${describePattern(match)}`;
  if (first)
    throw new Error(
      `${name} has ${found.length} links${wanted}:${describe(found)}\nPass link() a pattern that matches only one.`,
    );
  if (links.length === 0) throw new Error(`${name} has no links. Check that waitFor() has the right subject.`);
  throw new Error(
    `${name} has no link${wanted}. Its links:${describe(distinct(links))}\nPass link() a pattern that matches one of them.`,
  );
}

function linksOf({ text, html }: Body): Link[] {
  const { links, outsideLinks } = readHtml(html);
  const written = [outsideLinks, decodeEntities(text)].flatMap((part) => part.match(WRITTEN_LINK) ?? []);
  const all = [...links, ...written.map((url) => ({ url: withoutPunctuation(url), label: '' }))];
  return all.filter(({ url }) => URL.canParse(url) && !/^(mailto|tel|cid|data|javascript):/i.test(url));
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
  return link.replace(/[.,:;!?*'’…]+$/, '');
}

/** A message usually has each link twice: in its HTML and in its text. */
function distinct(links: Link[]): Link[] {
  const addresses = links.map(({ url }) => new URL(url).href);
  return links.filter(({ url }, index) => addresses.indexOf(new URL(url).href) === index);
}

function describe(links: Link[]): string {
  return listOf(links.map(({ url, label }) => maskUrl(url) + (label && label !== url ? `  "${maskText(label)}"` : '')));
}
