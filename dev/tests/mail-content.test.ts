import { expect, test } from '@playwright/test';
import { AdapterSource } from '../../lib/mail/adapter-source';
import { mailOf } from '../../lib/mail/mail';
import { MailDev } from '../../lib/mail/maildev';
import { undoQuotedPrintable } from '../../lib/mail/quoted-printable';

const mail = ({ subject = 'Hello', text = '', html = '' }) => mailOf({ subject }, { text, html }, new Set());

function errorOf(action: () => string): string {
  try {
    return `It gave ${action()}.`;
  } catch (error) {
    return error.message;
  }
}

test('a link in plain text ends before the punctuation of its sentence', () => {
  const links = [
    'https://shop.test/verify?token=a-b_c-',
    'http://localhost:3000/verify/abc_',
    'http://web:8080/v?t=YQ==',
    'http://127.0.0.1:4000/#/verify?t=a.b.c',
    'http://my_app.test:3000/verify?a=1&copy=2',
    'https://shop.test/wiki/Link_(web)',
    'https://shop.test/v?t=a--b---c',
  ];
  for (const link of links) {
    for (const text of [
      '#',
      'Open #.',
      '(#)',
      '<#>',
      'At #, now',
      '"#"',
      '[here](#)',
      'Link:#\r\n',
      '#!',
      '#?',
      '[#]',
    ]) {
      expect
        .soft(
          errorOf(() => mail({ text: text.replace('#', link) }).link()),
          text,
        )
        .toBe(`It gave ${link}.`);
    }
  }
});

test('entities are decoded, and a link that is in both parts counts once', () => {
  const html = `<!-- <a href="https://old.test/">x</a> --><style>p { background: url(https://cdn.test/a.png) }</style>
    <A title="a > b" HREF='https://shop.test/v?a=1&amp;b&#61;2&copy=3'>Confirm <b>now</b></A><a href="mailto:a@b.test">Write</a>`;
  const link = 'https://shop.test/v?a=1&b=2&copy=3';
  expect(mail({ html, text: 'See https://shop.test/v?a=1&amp;b=2&copy=3.' }).link()).toBe(link);
  expect(mail({ html }).link('confirm now')).toBe(link);
  expect(mail({ html: `<p>${link.replaceAll('&', '&amp;')}</p><p>Bye</p>` }).link()).toBe(link);
  expect(mail({ html }).text).toBe('Confirm nowWrite');
});

test('quoted-printable is undone, and a decoded body is left alone', () => {
  const token = 'x'.repeat(40);
  const wrapped = `Gr=C3=BC=C3=9Fe https://shop.test/v?t=3D${token}`.replace(/^.{75}/, '$&=\r\n');
  expect(undoQuotedPrintable(wrapped)).toBe(`Grüße https://shop.test/v?t=${token}`);
  for (const text of ['https://shop.test/v?t=3D41', `https://shop.test/v?t=${token}${'y'.repeat(10)}=\nBye`]) {
    expect(undoQuotedPrintable(text)).toBe(text);
  }
});

test('with no link or several, the error lists them without their tokens', () => {
  const two = mail({
    subject: 'Code 493817',
    html: '<a href="https://u:pw@shop.test/verify/Zk81mQ?t=secret#key">Confirm</a> https://shop.test/help',
  });
  const list = '\n  https://shop.test/verify/***?***#***  "Confirm"\n  https://shop.test/help\nPass link()';
  expect(errorOf(() => two.link())).toContain(`The mail "Code ***" has 2 links:${list}`);
  expect(errorOf(() => two.link(/reset/))).toContain(`has no link matching /reset/. Its links:${list}`);
  expect(errorOf(() => mail({}).link())).toContain('has no links');
});

test('a code is told from other numbers', () => {
  for (const [content, code] of [
    [{ text: 'Your code is 049381.' }, '049381'],
    [{ text: 'Code:049381' }, '049381'],
    [{ text: 'Your PIN is 2024' }, '2024'],
    [{ subject: '493817 is your code', text: 'Order 55512 of 2026-01-02. Enter 493817.' }, '493817'],
    [{ text: 'Enter this code:\n\n493 817\n\nShop, 1600 Main St, zip code 94107. © 2026' }, '493817'],
    [{ text: 'Use 4938 at https://shop.test/123456 by 12:30. $1500.00, +1 555 123 4567, © 2026' }, '4938'],
    [{ text: 'Your code: K7Q-2MX' }, 'K7Q-2MX'],
    [{ text: 'Your code expires in 10 minutes.\n493817' }, '493817'],
    [
      { html: '<style>p{color:#123456;width:1000}</style><td>Code</td><td><b>49</b>38&#49;7</td><td>2026</td>' },
      '493817',
    ],
  ]) {
    expect
      .soft(
        errorOf(() => mail(content).code()),
        JSON.stringify(content),
      )
      .toBe(`It gave ${code}.`);
  }
  expect(mail({ text: 'Password : abc12\n' }).code(/Password : (\S+)/)).toBe('abc12');
});

test('with no code or several, the error describes them without showing them', () => {
  const two = mail({ text: 'Your code is 493817. Your backup code: 55512345.' });
  const list = '\n  6 digits after "Your code is"\n  8 digits after "Your backup code:"\nPass code()';
  expect(errorOf(() => two.code())).toContain(`has 2 possible codes:${list}`);
  expect(errorOf(() => two.code(/pin (\d+)/))).toContain(`has no code matching /pin (\\d+)/. It has:${list}`);
  expect(errorOf(() => mail({ text: '© 2026' }).code())).toContain('has no code.');
});

test("mail from just before the start is old, though the source's clock is known only to the second", async () => {
  const startedAt = Date.now();
  // The server's clock is at the end of a second, where its Date header says least.
  const ahead = 3_600_000 + 900 - (startedAt % 1000);
  const messages = [-700, 1].map((age) => ({ id: age, date: startedAt + ahead + age, text: '' }));
  let calls = 0;
  const source = new AdapterSource((_, clock) => {
    const now = startedAt + 110 * calls++;
    clock.note(new Date(now + ahead).toUTCString(), now, now);
    return Promise.resolve(messages);
  }, startedAt);
  const listNew = await source.fromNow();
  expect((await listNew('a@example.test')).map(({ id }) => id)).toEqual(['1']);
});

test('mail is found after MailDev has dropped its oldest, or been emptied', async () => {
  let count = 0;
  const messages = (length, address) =>
    Array.from({ length }, () => ({ id: `m${count++}`, envelope: { to: [{ address }] } }));
  let stored = messages(30, 'a@example.test');
  const get = (path) => Promise.resolve(stored.slice(Number(path.split('skip=')[1])));
  const listNew = await new MailDev({ get }, '/email').fromNow();
  stored = [...stored, ...messages(1, 'a@example.test'), ...messages(20, 'b@example.test')].slice(-30);
  expect((await listNew('a@example.test')).map(({ id }) => id)).toEqual(['m30']);
  stored = messages(1, 'a@example.test');
  expect((await listNew('a@example.test')).at(-1).id).toBe('m51');
});
