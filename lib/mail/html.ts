import { Parser } from 'htmlparser2';

export type Link = { url: string; label: string };

export type Html = {
  /** What a reader sees, a line to each block. */
  text: string;
  outsideLinks: string;
  links: Link[];
  images: string[];
  /** The text of each heading, and of each inline element such as `<b>`. */
  emphasised: Set<string>;
  /** For the text of a cell, the heading of its column. */
  headings: Map<string, string>;
};

/** A message with its entities decoded and its HTML read. */
export type Content = { subject: string; text: string; html: Html };

const UNSEEN = new Set(['script', 'style', 'title']);
const INLINE = new Set('a abbr b big code em font i kbd mark samp small span strong sub sup tt u wbr'.split(' '));
const BOXES = /^(?:[A-Za-z\d-]\n){3,}[A-Za-z\d]$/gm;
const HALVES = /^(\d{3}\n\d{3}|\d{4}\n\d{4})$/;

const oneLine = (text: string) => text.replace(/\s+/g, ' ').trim();

export function readHtml(html: string): Html {
  const links: Link[] = [];
  const images: string[] = [];
  const emphasised = new Set<string>();
  const rows: string[][] = [];
  const open: { name: string; start: number; isBlock: boolean; cells: string[] }[] = [];
  let [text, outsideLinks] = ['', ''];
  let link: Link | undefined;
  let isUnseen = false;
  const add = (part: string) => {
    text += part;
    outsideLinks += link ? ' ' : part;
    if (link) link.label += part;
  };
  new Parser({
    onopentag(name, { href, src, alt, style = '' }) {
      isUnseen ||= UNSEEN.has(name);
      if (name === 'a' && href) links.push((link = { url: href.trim(), label: '' }));
      if (name === 'img' && src) images.push(src.trim());
      if (name === 'img' && link) link.label += alt ?? '';
      const isBlock = !INLINE.has(name) || /display:\s*(block|none)/i.test(style);
      if (isBlock) add('\n');
      open.push({ name, start: text.length, isBlock, cells: [] });
    },
    ontext(part) {
      if (!isUnseen) add(part.replace(open.some(({ name }) => name === 'pre') ? /[^\S\n]+/g : /\s+/g, ' '));
    },
    onclosetag(name) {
      const element = open.pop();
      const content = () => oneLine(text.slice(element?.start));
      if (UNSEEN.has(name)) isUnseen = false;
      if (name === 'a') link = undefined;
      else if (INLINE.has(name) || /^h\d$/.test(name)) emphasised.add(content());
      if (name === 'td' || name === 'th') open.at(-1)?.cells.push(content());
      if (name === 'tr') rows.push(element?.cells ?? []);
      if (element?.isBlock) add('\n');
    },
  }).end(html);
  const headings = new Map(rows.flatMap((row, index) => withHeadings(row, rows[index - 1] ?? [])));
  const lines = text.split('\n').map(oneLine).filter(Boolean);
  const rowsOfTheirOwn = rows.filter(([first = '']) => !headings.has(first));
  for (const one of links) one.label = oneLine(one.label);
  return { text: joinBoxes(lines.join('\n'), rowsOfTheirOwn), outsideLinks, links, images, emphasised, headings };
}

/** A code is often drawn with a box for each character, or with a cell for each half. */
function joinBoxes(text: string, rows: string[][]): string {
  const join = (boxes: string) => boxes.replaceAll('\n', '');
  const halves = rows.map((row) => row.filter(Boolean).join('\n')).filter((row) => HALVES.test(row));
  return halves.reduce((joined, row) => joined.replace(row, join), text.replace(BOXES, join));
}

/** A row that starts with a value, and not with a label of its own, is explained by a row of words above it. */
function withHeadings(row: string[], above: string[]): [string, string][] {
  const hasHeadings =
    row.length > 1 && row.length === above.length && /\d/.test(row[0] ?? '') && !/\d/.test(above.join());
  return hasHeadings ? row.map((cell, index) => [cell, above[index] ?? '']) : [];
}

/** Templates often escape plain text too. Only entities with a semicolon count, so `&copy=1` stays. */
export function decodeEntities(text: string): string {
  return text.replace(/&#?\w+;/g, (entity) => readHtml(`<a href="|${entity}|">`).links[0]?.url.slice(1, -1) ?? entity);
}
