import type { Mail } from '../adapter/mail-types';
import { findCode } from './codes';
import { decodeEntities, readHtml } from './html';
import { findLink } from './links';
import type { Body, Listed } from './source';
import { maskText } from './wording';

/** A message as a test gets it. Each link and code that it gives out is added to `secrets`. */
export function mailOf({ subject, from }: Listed, body: Body, secrets: Set<string>): Mail {
  const name = `The mail "${maskText(subject)}"`;
  const content = { subject, text: decodeEntities(body.text), html: readHtml(body.html) };
  return {
    subject,
    from,
    text: body.text || content.html.text,
    html: body.html,
    link(match) {
      const link = findLink(content, match, name);
      const { href, pathname, search, searchParams, hash } = new URL(link);
      // A redirect or the application's reply may repeat the token alone.
      const tokens = [...pathname.split('/'), ...searchParams.values(), hash].filter((part) => part.length >= 16);
      for (const secret of [link, href, search, ...tokens]) secrets.add(secret);
      return link;
    },
    code(pattern) {
      const code = findCode(content, pattern, name);
      secrets.add(code);
      return code;
    },
  };
}
