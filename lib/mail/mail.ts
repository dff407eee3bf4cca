import type { Mail } from '../adapter/mail-types';
import { findCode } from './codes';
import { decodeEntities, readHtml } from './html';
import { findLink } from './links';
import type { Body, Listed } from './source';
import { maskText } from './wording';

/** A message as a test gets it. Each link and code that it gives out is added to `secrets`. */
export function mailOf({ subject, from }: Listed, body: Body, secrets: Set<string>): Mail {
  const name = `The mail "${maskText(subject)}"`;
  const textOfHtml = readHtml(body.html).text;
  return {
    subject,
    from,
    text: body.text || textOfHtml,
    html: body.html,
    link(match) {
      const link = findLink(body, match, name);
      const { href, pathname, search, searchParams, hash } = new URL(link);
      // A redirect or the application's reply may repeat the token alone.
      const tokens = [...pathname.split('/'), ...searchParams.values(), hash].filter((part) => part.length >= 16);
      for (const secret of [link, href, search, ...tokens]) secrets.add(secret);
      return link;
    },
    code(pattern) {
      const code = findCode([subject, decodeEntities(body.text), textOfHtml], pattern, name);
      secrets.add(code);
      return code;
    },
  };
}
