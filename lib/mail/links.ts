import type { Content, Link } from './html';
import { describePattern, matches } from './patterns';
import { listOf, maskText, maskUrl } from './wording';
import { writtenLinks } from './written-links';

type Found = Link & { isWrapped?: boolean };

/** The one link that matches. `name` is what an error calls the message. */
export function findLink({ text, html }: Content, match: string | RegExp | undefined, name: string): string {
  const written = (part: string) => writtenLinks(part).map((link) => ({ ...link, label: '' }));
  const isWeb = ({ url }: Link) => /^https?:/i.test(url);
  const besideLinks = written(html.outsideLinks).map((link) => ({ ...link, isWrapped: false }));
  // A text part that a mail server made from the HTML also has the addresses of its images.
  const inText = written(text).filter(({ url }) => !html.images.includes(url));
  const inHtml = [...html.links, ...besideLinks.filter(isWeb)].filter(canBeOpened);
  const all = [...inHtml, ...besideLinks, ...inText].filter(canBeOpened);

  const byAddress = (links: Found[]) => links.filter(({ url }) => matches(url, match));
  const byLabel = (links: Found[], wanted = match) => links.filter(({ label }) => matches(label, wanted));
  const inAnyCase = match instanceof RegExp ? new RegExp(match, `${match.flags.replace('i', '')}i`) : match;
  const addressed = byAddress(inHtml);
  // A tracker or a campaign tag can put the same word in the query of every link.
  const isOnlyInQueries = !addressed.some(({ url }) => matches(url.replace(/\?.*/, ''), match));
  const searches = [
    isOnlyInQueries ? byLabel(addressed, inAnyCase) : [],
    addressed,
    byLabel(inHtml),
    byAddress(all.filter(isWeb)),
    byLabel(inHtml, inAnyCase),
    byAddress(all),
  ];
  const found = distinct(searches.find((links) => links.length > 0) ?? []);
  const [first] = found;
  if (first && found.length === 1 && !first.isWrapped) return first.url;

  const wanted = match === undefined ? '' : ` matching ${describePattern(match)}`;
  if (found.length > 1) {
    throw new Error(
      `${name} has ${found.length} links${wanted}:${describe(found)}\nPass link() a pattern that matches only one.`,
    );
  }
  if (first) {
    throw new Error(
      `${name} has a link${wanted} that seems to go on in the next line:${describe(found)}\n` +
        'Have the application send it on one line, or read it from mail.text.',
    );
  }
  if (all.length === 0) throw new Error(`${name} has no links. Check that waitFor() has the right subject.`);
  throw new Error(
    `${name} has no link${wanted}. Its links:${describe(distinct(all))}\nPass link() a pattern that matches one of them.`,
  );
}

function canBeOpened({ url }: Link): boolean {
  return URL.canParse(url) && !/^(mailto|tel|cid|data|javascript):/i.test(url);
}

/** A message often repeats a link. */
function distinct(links: Found[]): Found[] {
  const addresses = links.map(({ url }) => new URL(url).href);
  return links.filter(({ url }, index) => addresses.indexOf(new URL(url).href) === index);
}

function describe(links: Link[]): string {
  return listOf(links.map(({ url, label }) => maskUrl(url) + (label && label !== url ? `  "${maskText(label)}"` : '')));
}
