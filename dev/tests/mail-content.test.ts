import { expect, test } from '@playwright/test';
import { AdapterSource } from '../../lib/mail/adapter-source';
import { mailOf } from '../../lib/mail/mail';
import { MailDev } from '../../lib/mail/maildev';
import { Mailpit } from '../../lib/mail/mailpit';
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
    'https://shop.test/verify/MQ:1tX/',
    'https://shop.test/確認?name=홍길동&t=1',
    'shopapp://verify?t=abc123',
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
      '`#`',
      '#을 눌러 주세요.',
      '確認ページ（#）を開いてください。',
      '请点击#完成验证，谢谢',
      '„#“',
      '#، ثم',
      '\u200e#\u200e',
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

test('a link can end in words of its own, and one that is cut in two is refused', () => {
  expect(mail({ text: 'See https://shop.test/wiki/東京 for more.' }).link()).toBe('https://shop.test/wiki/東京');
  const link = `https://shop.test/verify?t=${'a'.repeat(49)}`;
  for (const next of ['', 'Thanks', '--', 'shop.test', '493817']) {
    expect(mail({ text: `${link}\n${next}` }).link()).toBe(link);
  }
  const text = `${link}\nb7Kq2`;
  expect(errorOf(() => mail({ text }).link())).toContain('has a link that seems to go on in the next line');
  expect(mail({ text, html: `<a href="${link}b7Kq2">Open</a>` }).link('verify')).toBe(`${link}b7Kq2`);
});

test('the HTML decides the link, and a tracked button is found by its label', () => {
  const tracked = (query: string) =>
    `<a href="https://t.test/1${query}">Confirm address</a> <a href="https://t.test/2${query}">Help</a>`;
  const text = 'Open https://shop.test/confirm?t=1 or shopapp://confirm?t=1';
  expect(mail({ html: tracked(''), text }).link('confirm')).toBe('https://t.test/1');
  expect(mail({ html: tracked('') }).link(/confirm/)).toBe('https://t.test/1');
  expect(mail({ html: tracked('?tag=confirm') }).link(/confirm/)).toBe('https://t.test/1?tag=confirm');
  expect(mail({ html: tracked(''), text }).link('shop.test')).toBe('https://shop.test/confirm?t=1');
  expect(mail({ text }).link()).toBe('https://shop.test/confirm?t=1');
  const html = '<a href="https://shop.test/confirm?t=1">Go</a> <a href="https://shop.test/confirm/help">To confirm</a>';
  expect(errorOf(() => mail({ html }).link('confirm'))).toContain('has 2 links');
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

/** Sets `@` in each mail to each code, with a footer and without. A mail that starts with `<` is HTML. */
function expectCodes(mails: string[], codes: (string | undefined)[]) {
  const footer = '\n\nShop, 12 Market Street, Springfield, IL 62704\n© 2026';
  const wrong = [];
  for (const code of codes) {
    for (const body of mails.flatMap((one) => [one, one + footer])) {
      const content = body.replace(/@(?!example)/g, () => code);
      const parts = content.startsWith('<') ? { html: content.replaceAll('\n', '<br>') } : { text: content };
      const result = errorOf(() => mail(parts).code());
      const isRight = code ? result === `It gave ${code.replace(/\s/g, '')}.` : result.includes('has no code.');
      if (!isRight) wrong.push({ content, result });
    }
  }
  expect(wrong).toEqual([]);
}

const USUAL = ['049381', '4938', '493 817', '4938\u00a01725', 'K7Q-2MX', 'K7Q 2MX'];

test('a label shows a code of any form, in many languages', () => {
  expectCodes(
    [
      'Your code is @.',
      'Code:@',
      'Your one-time password is @!',
      'Your PIN is "@"!',
      'Your code: **@**, valid for 1440 minutes',
      'The code for order 55120 is @',
      'Your sign-in code is below.\n\n@\n\nIt works once.',
      'Ihr Bestätigungscode lautet @.\n\nBeispiel GmbH, Hauptstraße 5, 10115 Berlin',
      'Votre code de vérification : @',
      'Ваш код подтверждения: @',
      'رمز التحقق هو \u200e@\u200e',
      '您好ana@example.test，您的验证码是@，请勿转发。\n客服电话 95500',
      '認証コード：@',
      '<table><tr><td>Code</td><td>@</td></tr><tr><td>Order</td><td>55120</td></tr></table>',
    ],
    [...USUAL, '2019', 'KQZHBT', 'BXTR-QMWD', 'AKEMUR', 'a7k2m9', 'oTNFquvl'],
  );
});

test('layout and the sentence show a usual code that has no label', () => {
  expectCodes(
    [
      'Kia ora\n\n@',
      'Tunnuksesi: @',
      '<p>Kia ora <b>@</b> e hoa</p>',
      '<h1>@</h1><p>Use the code above to confirm flight 55120.</p>',
      '<p>Your code is<b>@</b></p>',
      '<table><tr><th>Seat</th><th>Code</th></tr><tr><td>55120</td><td>@</td></tr></table>',
      '<p>Code</p><a href="https://shop.test/">@</a>',
      'Use @ at https://shop.test/123456 by 12:30. $1500.00, +1 555 123 4567',
      '@ is your code for flight 55120',
      '인증번호는 @입니다.',
      'Verify your account: @',
      'Enter @\nCode requested from: Chrome120',
      'Your code\n\nWELCOME\n\n@',
    ],
    USUAL,
  );
  expectCodes(['Kia ora\n\n@', '<p>Kia ora <b>@</b> e hoa</p>'], ['KQZHBT']);
  expectCodes(['<h1>@</h1><p>Use the code above.</p>'], ['a7k2m9']);
  expect(mail({ html: '<pre>Kia ora\nKQZHBT</pre>' }).code()).toBe('KQZHBT');
  expect(mail({ subject: '493817 is your code', text: 'Order 55512 of 2026-01-02.' }).code()).toBe('493817');
});

test('a code is put together from its boxes', () => {
  for (const cells of ['493817'.split(''), ['493', '817'], ['<b>49</b>38&#49;7', '2026']]) {
    const html = `<style>p{color:#123456}</style>Code<table><tr><td>${cells.join('</td><td>')}</td></tr></table>`;
    expect([mail({ html }).code(), mail({ html }).code(/\d{6}/)]).toEqual(['493817', '493817']);
  }
});

test('a password keeps its punctuation', () => {
  expectCodes(
    ['Your temporary password is @', 'Your password is @.', 'Login : ana1985\nPassword : @', 'Tu contraseña nueva:\n@'],
    ['xT!48213&q', '#Gq?E95=ER9!', 'kobasu$tel47', '493817'],
  );
  expect(mail({ text: 'Password : abcde\n' }).code(/Password : (\S+)/)).toBe('abcde');
});

test('a number that is something else is never the code', () => {
  const rating = [1, 2, 3, 4, 5].map((stars) => `<td><a href="https://shop.test/${stars}">${stars}</a></td>`);
  expectCodes(
    [
      'Your account is ready.',
      'Read our code of conduct.',
      'Ihre Bestellung 551203 ist unterwegs.',
      'Welcome!\nCustomer number\n551203',
      'Here is your receipt. Thanks for paying.\n\n551203',
      'Use promo code SAVE20',
      'Your zip code is 94107.',
      'Your password was changed. If that was not you, call 08001234.',
      'The code expires in 1800 seconds.',
      'Your code: akemur\nThis code lasts for 1800 ticks.',
      'Reset your password\nref_a7k2m9',
      'We have 250000 members.',
      'Reset your password\n\nIMPORTANT\n\nhttps://shop.test/reset?code=123456',
      'Confirm your address.\nShop Pte, 1 Raffles Place, Singapore 048616',
      'Confirm your address.\n101000, Москва',
      'Confirm your address.\nShop\n12 Market Street\nSpringfield\n62704',
      '<p>Get a code</p><a href="https://shop.test/">CONFIRM</a>',
      `<p>How did we do?</p><table><tr>${rating.join('')}</tr></table>`,
    ],
    [undefined],
  );
});

test('the HTML decides the code, and the text part adds to it', () => {
  const text = 'Your code is 493817.';
  expect(mail({ text, html: '<h1>731904</h1>' }).code()).toBe('731904');
  expect(mail({ text, html: '<h1>731904</h1>' }).code(/\d{6}/)).toBe('731904');
  expect(mail({ text, html: '<p>731904</p><p>493817</p>' }).code()).toBe('493817');
  expect(mail({ text, html: '<p>Welcome</p>' }).code()).toBe('493817');
  expect(mail({ text, html: '<p>Welcome</p>' }).code(/is (\d+)/)).toBe('493817');
});

test('a text part that was made from the HTML adds nothing', () => {
  const html = '<img src="https://cdn.test/logo.png"><table><tr><td>12</td><td>35</td><td>77</td></tr></table>';
  const made = mail({ html, text: '[https://cdn.test/logo.png]\n\n123577' });
  expect(errorOf(() => made.code())).toContain('has no code');
  expect(errorOf(() => made.link())).toContain('has no links');
});

test('the error shows a pattern that finds each possible code', () => {
  for (const [content, codes] of [
    [{ text: 'Your code is 493817. Your backup code: 5551 2345.' }, ['493817', '5551 2345']],
    [{ html: '<p>First.</p><p>493817</p><p>Then</p><p>K7Q2MX</p>' }, ['493817', 'K7Q2MX']],
    [{ text: '旧验证码是493817，新验证码是731904' }, ['493817', '731904']],
    [{ text: 'Your order 55120 has left.' }, ['55120']],
  ]) {
    const error = errorOf(() => mail(content).code());
    const patterns = [...error.matchAll(/^ {2}code\(\/(.*)\/\)$/gm)].map(([, source]) => new RegExp(source));
    expect(patterns.map((pattern) => mail(content).code(pattern))).toEqual(codes);
    for (const code of codes) expect(error).not.toContain(code);
  }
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

/** A Mailpit with a message for each of the last 2000 hours. It counts the messages that it lists. */
function usedMailpit() {
  const store = { messages: [], listed: 0, gates: [] };
  let count = 0;
  const add = (length: number, Address: string, ago = 0) => {
    for (let index = 0; index < length; index++) {
      const Created = new Date(Date.UTC(2030, 0) + ++count - ago).toISOString();
      store.messages.push({ ID: `m${count}`, Created, To: [{ Address }] });
    }
    store.messages.sort((a, b) => b.Created.localeCompare(a.Created));
  };
  for (let hours = 2000; hours > 0; hours--) add(1, 'a@example.test', hours * 3_600_000);
  const get = (path: string) => {
    const messages = store.messages.slice(0, Number(path.split('limit=')[1]));
    store.listed += messages.length;
    const page = { total: store.messages.length, messages };
    return store.gates.shift()?.then(() => page) ?? Promise.resolve(page);
  };
  return { store, add, mailpit: new Mailpit({ get }) };
}

const idsOf = (messages) => messages.map(({ id }) => id);

test('a poll of Mailpit asks only for what is new', async () => {
  const { store, add, mailpit } = usedMailpit();
  add(1, 'fresh@example.test');
  add(30, 'b@example.test');
  const listNew = await mailpit.fromNow();
  expect(idsOf(await mailpit.all('fresh@example.test'))).toEqual(['m2001']);
  add(1, 'a@example.test');
  add(100, 'b@example.test');
  const poll = async () => [...(await mailpit.all('fresh@example.test')), ...(await listNew('a@example.test'))];
  expect(idsOf(await poll())).toEqual(['m2001', 'm2032']);
  expect(store.listed).toBeLessThan(500);
  store.listed = 0;
  expect(idsOf(await poll())).toEqual(['m2001', 'm2032']);
  expect(store.listed).toBe(20);
});

test('mail is found that Mailpit stores under newer mail, or after it is emptied', async () => {
  const { store, add, mailpit } = usedMailpit();
  const listNew = await mailpit.fromNow();
  add(30, 'b@example.test');
  expect(await listNew('a@example.test')).toEqual([]);
  add(1, 'a@example.test', 25);
  expect(idsOf(await listNew('a@example.test'))).toEqual(['m2031']);
  store.messages = [];
  add(1, 'a@example.test');
  expect(idsOf(await listNew('a@example.test'))).toEqual(['m2032']);
});

test('requests to Mailpit do not overlap, so a slow reply cannot replace a newer one', async () => {
  const { store, mailpit } = usedMailpit();
  let answer;
  store.gates.push(new Promise((resolve) => (answer = resolve)));
  const both = Promise.all([mailpit.fromNow(), mailpit.fromNow()]);
  await new Promise(setImmediate);
  expect(store.listed).toBe(10);
  answer();
  await both;
  expect(store.listed, 'two pages for the first, and one for the second').toBe(60);
});

test('with times in whole seconds, new mail is found in the same second as old mail', async () => {
  for (const newer of [0, 9]) {
    const { store, mailpit } = usedMailpit();
    const add = (ID, second, Address) => {
      store.messages.push({
        ID,
        Created: new Date(Date.UTC(2030, 1, 1, 0, 0, second)).toISOString(),
        To: [{ Address }],
      });
      store.messages.sort((a, b) => b.Created.localeCompare(a.Created));
    };
    for (let index = 0; index < 50; index++) add(`old${index}`, index < newer ? 1 : 0, 'a@example.test');
    const listNew = await mailpit.fromNow();
    add('new', 0, 'a@example.test');
    expect(idsOf(await listNew('a@example.test'))).toEqual(['new']);
  }
});
