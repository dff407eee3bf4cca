// Hides secrets in one trace.zip. It holds lines of JSON events, and the bodies, sources and attachments that they name.
import { isUtf8 } from 'node:buffer';
import { createHash } from 'node:crypto';
import { unzipSync, zipSync } from 'fflate';
import { passOver } from '../errors/debug-log';
import { playwrightChanged } from '../playwright/changed';
import { withoutOtherTests } from './other-tests';
import { revealHookCalls } from './reveal-hook-calls';

/** The frames of a WebSocket are in a `.jsonl` file, whose name is shorter than the checksum that names a body. */
const EVENTS = /\.(trace|network)$|\b[0-9a-f]{32}\.jsonl$/;
/** Beside those, the top of the archive has these. Any other JSON there is taken for events under a new name. */
const NO_EVENTS = /\/|\.(stacks|coverage)$/;
const MEDIA = /\.(jpe?g|png|webp|gif|ico|webm|woff2?|[ot]tf)$/;
/** A short secret, such as `1`, also turns up by chance. Where that would spoil the viewer's picture, it is left. */
const LONG_ENOUGH = 6;
/** The viewer needs the values of these fields as they are, and no secret is put in them. */
const STRUCTURE =
  /^(type|class|method|origin|group|phase|file|_file|_?sha1|mimeType|contentType|doctype|rel|browserName|platform|sdkLanguage|playwrightVersion|httpVersion|startedDateTime|pageref|_frameref|\w*Snapshot|snapshotName|guid|(call|parent|step|page|frame|context)Id)$/;

/** `least` is the length of the shortest secret that it hides. */
type Hide = (text: string, least?: number) => string;

type Entry = readonly [name: string, data: Buffer];

/** `isTrace`: Playwright has written the archive as a test's trace. `reveals`: the hooks' calls are to be shown in it. */
export type TraceOptions = { isTrace: boolean; reveals: boolean };

/** The new archive, or undefined if this is no trace or needs no change. It throws for a trace that it cannot read. */
export function redactTrace(zip: Uint8Array, secrets: RegExp[], options: TraceOptions): Uint8Array | undefined {
  const { isTrace, reveals } = options;
  let looksLikeTrace = false;
  // This pass reads only the names.
  unzipSync(zip, {
    filter({ name }) {
      looksLikeTrace ||= name.endsWith('.trace');
      return false;
    },
  });
  if (!isTrace && !looksLikeTrace) return undefined;
  const entries = Object.entries(unzipSync(zip)).map(([name, data]): Entry => [name, Buffer.from(data)]);
  if (isTrace && (!looksLikeTrace || entries.some(isUnreadable))) {
    throw new Error(playwrightChanged('its traces cannot be read'));
  }

  let found = false;
  const hide: Hide = (text, least = 0) => {
    const mask = (secret: string) => {
      if (secret.length < least) return secret;
      found = true;
      return '***';
    };
    return secrets.reduce((hidden, pattern) => hidden.replace(pattern, mask), text);
  };
  const redacted: Record<string, Uint8Array> = {};
  const renamed = new Map<string, string>();
  for (const [name, data] of entries.filter((entry) => !hasEvents(entry))) {
    const encoding = isUtf8(data) ? 'utf8' : 'latin1';
    const least = encoding === 'latin1' || /\.(css|stacks)$/.test(name) ? LONG_ENOUGH : 0;
    const clean = MEDIA.test(name) ? data : Buffer.from(hide(data.toString(encoding), least), encoding);
    // A body is named by its checksum, against which a password could be guessed.
    const checksum = clean.equals(data) ? undefined : /^(?:resources|attachments)\/([0-9a-f]{40})/.exec(name)?.[1];
    if (checksum) renamed.set(checksum, createHash('sha1').update(clean).digest('hex'));
    redacted[rename(name, renamed)] = clean;
  }
  for (const [name, data] of entries.filter(hasEvents)) {
    const events = data.toString();
    const shown = reveals && name === 'test.trace' ? revealHookCalls(withoutOtherTests(events)) : events;
    found ||= shown !== events;
    const lines = rename(shown, renamed).split('\n');
    redacted[name] = Buffer.from(lines.map((line) => redactLine(line, hide)).join('\n'));
  }
  return found ? zipSync(redacted, { level: 1 }) : undefined;
}

function hasEvents([name, data]: Entry): boolean {
  return EVENTS.test(name) || (!NO_EVENTS.test(name) && data.toString('utf8', 0, 1) === '{');
}

/** Events that are compressed, for one, would keep a password where no search finds it. */
function isUnreadable([name, data]: Entry): boolean {
  return !name.includes('/') && !MEDIA.test(name) && !isUtf8(data);
}

function rename(text: string, renamed: Map<string, string>): string {
  return renamed.size === 0 ? text : text.replace(/\b[0-9a-f]{40}\b/g, (sum) => renamed.get(sum) ?? sum);
}

function redactLine(line: string, hide: Hide): string {
  try {
    return line && JSON.stringify(redactValue(JSON.parse(line), '', hide));
  } catch (error) {
    passOver('reading a line of a trace', error);
    return hide(line);
  }
}

function redactValue(value: unknown, field: string, hide: Hide): unknown {
  if (typeof value === 'string') return redactText(value, field, hide);
  // In a page's snapshot, an element is a list that starts with its tag.
  if (Array.isArray(value)) {
    return value.map((item: unknown, at) => (field === 'html' && at === 0 ? item : redactValue(item, field, hide)));
  }
  if (typeof value !== 'object' || !value) return value;
  const isBinaryFrame = 'opcode' in value && value.opcode === 2;
  const fieldOf = (name: string) => (isBinaryFrame && name === 'data' ? 'base64' : name);
  return Object.fromEntries(
    Object.entries(value).map(([name, item]) => [name, redactValue(item, fieldOf(name), hide)]),
  );
}

function redactText(text: string, field: string, hide: Hide): string {
  if (STRUCTURE.test(field)) return text;
  // Bytes, such as a request's body, a line on the console or a binary WebSocket frame. Other text may only look like it.
  if (/^[\w+/]+=*$/.test(text)) {
    const least = ['base64', 'postData', 'body', 'buffer'].includes(field) ? 0 : LONG_ENOUGH;
    const bytes = Buffer.from(text, 'base64');
    const encoding = isUtf8(bytes) ? 'utf8' : 'latin1';
    const clean = Buffer.from(hide(bytes.toString(encoding), least), encoding);
    if (!clean.equals(bytes)) return clean.toString('base64');
  }
  // The viewer parses addresses, so their hosts stay.
  const origin = /^https?:\/\/[\w.:[\]-]+(?=\/|$)/.exec(text)?.[0] ?? '';
  return origin + hide(text.slice(origin.length));
}
