import { Parser } from 'htmlparser2';

export type Link = { url: string; label: string };

const UNSEEN = new Set(['script', 'style', 'title']);
const INLINE = new Set('a abbr b big code em font i kbd mark samp small span strong sub sup tt u wbr'.split(' '));

/** The text that a reader sees, a line to each block, and the targets of the links. Entities are decoded. */
export function readHtml(html: string): { text: string; links: Link[]; outsideLinks: string } {
  const links: Link[] = [];
  let [text, outsideLinks] = ['', ''];
  let link: Link | undefined;
  let isUnseen = false;
  const add = (part: string) => {
    text += part;
    outsideLinks += link ? ' ' : part;
    if (link) link.label += part;
  };
  new Parser({
    onopentag(name, { href, alt }) {
      isUnseen ||= UNSEEN.has(name);
      if (name === 'a' && href) links.push((link = { url: href.trim(), label: '' }));
      if (name === 'img' && link) link.label += alt ?? '';
      if (!INLINE.has(name)) add('\n');
    },
    ontext(part) {
      if (!isUnseen) add(part.replace(/\s+/g, ' '));
    },
    onclosetag(name) {
      if (UNSEEN.has(name)) isUnseen = false;
      if (name === 'a') link = undefined;
      if (!INLINE.has(name)) add('\n');
    },
  }).end(html);
  const lines = text.split('\n').map((line) => line.trim());
  return {
    text: lines.filter(Boolean).join('\n'),
    links: links.map(({ url, label }) => ({ url, label: label.replace(/\s+/g, ' ').trim() })),
    outsideLinks,
  };
}

/** Templates often escape plain text too. Only entities with a semicolon count, so `&copy=1` stays. */
export function decodeEntities(text: string): string {
  return text.replace(/&#?\w+;/g, (entity) => readHtml(`<a href="|${entity}|">`).links[0]?.url.slice(1, -1) ?? entity);
}
