// Finds links and mentions of the manual that lead nowhere.
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';

const withoutBlocks = (markdown: string) => markdown.replace(/^ *```.*?^ *```/gms, '');

/** As GitHub makes them: lower case, no punctuation, and a number after a repeated heading. */
function anchorsOf(file: string): string[] {
  const headings = withoutBlocks(readFileSync(file, 'utf8')).match(/(?<=^#+ ).*/gm) ?? [];
  const slugs = headings.map((heading) =>
    heading
      .toLowerCase()
      .replace(/\]\(.*?\)|[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );
  return slugs.map((slug, index) => {
    const earlier = slugs.slice(0, index).filter((other) => other === slug).length;
    return earlier > 0 ? `${slug}-${earlier}` : slug;
  });
}

function resolves(folder: string, link: string, ownFile = ''): boolean {
  const [name, anchor] = decodeURI(link).split('#');
  const file = path.resolve(folder, name || ownFile);
  return existsSync(file) && (!anchor || anchorsOf(file).includes(anchor));
}

/** Inline links, images, reference definitions and HTML attributes. Addresses on the web are not fetched. */
export function brokenLinks(folder: string, page: string): string[] {
  const file = path.join(folder, page);
  const prose = withoutBlocks(readFileSync(file, 'utf8')).replace(/`[^`]*`/g, '');
  const links = prose.match(/(?<=\]\(|^\[[^\]]+\]: |\b(?:href|src)=")[^\s)"]+/gm) ?? [];
  const local = links.filter((link) => !/^[a-z]+:/.test(link));
  return local.filter((link) => !resolves(path.dirname(file), link, file)).map((link) => `${page}: ${link}`);
}

/** The pages that a comment or a message names, such as `sessions.md#options` or `node_modules/…/docs/ci.md`. */
export function pagesNamedIn(text: string): string[] {
  return text.match(/[\w./-]*\w\.md\b(#[\w-]+)?/g) ?? [];
}

/** A bare name is a page of the manual. A path starts at the project. */
export function missingPages(names: string[], project: string, manual: string): string[] {
  return names.filter((name) => !resolves(name.includes('/') ? project : manual, name));
}
