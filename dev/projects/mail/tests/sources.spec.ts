// What holds for every source of mail. The pool has ana@example.test, who has old mail, as has desk@example.test.
import { expect, test, workflow } from '../fixtures';
import { refusal, send } from './send';

const NOTHING = 'No new mail arrived';

test('a hook signs in by a new link, and leaves mail unread', async ({ request, user }) => {
  expect(await (await request.get('/api/me')).json()).toEqual({ email: user.email });
  await send({ to: user.email, subject: 'Left over' });
});

test("the account's next test sees only its own mail, in order and once", async ({ mailbox, user }) => {
  expect(await refusal(mailbox)).toContain(NOTHING);
  for (const subject of ['First', 'Second', '493817 is your code']) await send({ to: user.email, subject });
  const subject = /first|second/gi;
  const both = await Promise.all([mailbox.waitFor({ subject }), mailbox.waitFor({ subject })]);
  expect(both.map((mail) => mail.subject).sort()).toEqual(['First', 'Second']);
  expect(await refusal(mailbox, { subject })).toContain(
    'These arrived:\n  "First" (already returned)\n  "Second" (already returned)\n  "*** is your code"\n',
  );
});

test('it waits for mail that is still to come', async ({ mailbox, user }) => {
  const waiting = mailbox.waitFor({ subject: 'late' });
  await send({ to: user.email, subject: 'Early' });
  expect((await mailbox.waitFor()).subject).toBe('Early');
  await send({ to: user.email, subject: 'Late' });
  expect(await waiting).toMatchObject({ subject: 'Late', from: 'shop@example.test', html: '' });
});

test.describe('after beforeEach', () => {
  test.beforeEach(({ user }) => send({ to: user.email, subject: 'Prepared' }));
  test('its mail counts', async ({ mailbox }) => expect((await mailbox.waitFor()).subject).toBe('Prepared'));
});

test.describe('a fresh user', () => {
  test.use({ freshUser: true });
  test("has its welcome, but not the hook's link", async ({ mailbox }) => {
    expect((await mailbox.waitFor()).subject).toBe('Welcome');
    expect(await refusal(mailbox)).toContain('"Sign in to the shop" (already returned)');
  });
});

test.describe('a visitor', () => {
  test.use({ signedIn: false });

  test('takes no account, and addresses must match exactly', async ({ mailbox, newIdentity }, { annotations }) => {
    const { email } = await newIdentity();
    await send({ to: `ban${email}`, subject: 'Longer' }, { to: `"${email}" <other@example.test>`, subject: 'Named' });
    await send({ to: `"Doe, Ana" <${email.toUpperCase()}>`, subject: 'To' });
    await send({ to: 'other@example.test', cc: email, subject: 'Cc' });
    await send({ to: 'other@example.test', bcc: email, subject: 'Bcc' });
    for (const subject of ['To', 'Cc', 'Bcc']) expect((await mailbox.waitFor({ to: email })).subject).toBe(subject);
    expect(await refusal(mailbox, { to: email })).toContain('Timed out');
    expect(annotations.map(({ type }) => type)).not.toContain('user');
  });

  test("sees no old mail of an address that is named late, and finds mail under others'", async ({ mailbox }) => {
    await send({ to: 'desk@example.test', subject: 'New' });
    await send(...Array(60).fill({ to: 'other@example.test', subject: 'Noise' }));
    expect((await mailbox.waitFor({ to: 'Desk <DESK@example.test>' })).subject).toBe('New');
    expect(await refusal(mailbox, { to: 'desk@example.test' })).toContain(
      'arrived:\n  "New" (already returned)\nChange',
    );
  });

  test('gets a long link whole', async ({ mailbox, newIdentity }) => {
    const { email: to } = await newIdentity();
    const link = `https://shop.test/verify?token=${'aB3-'.repeat(30)}&next=%2F`;
    await send({
      to,
      subject: 'Grüße',
      text: `Öffne ${link}.`,
      html: `<a href="${link.replace('&', '&amp;')}">Öffnen</a>`,
    });
    expect((await mailbox.waitFor({ to, subject: 'grüße' })).link()).toBe(link);
  });

  test('is not misled by the text that a server makes of HTML', async ({ mailbox, newIdentity }) => {
    const { email: to } = await newIdentity();
    const read = async (html: string) => {
      await send({ to, subject: 'Hello', text: undefined, html: `<img src="https://cdn.test/logo.png">${html}` });
      return mailbox.waitFor({ to });
    };
    const row = (...cells: string[]) => `<table><tr><td>${cells.join('</td><td>')}</td></tr></table>`;
    const link = 'https://shop.test/verify?t=abc';

    const full = await read(`<h1>Your code</h1><h2>a7k2m9</h2>${row(link, 'Thanks')}`);
    expect([full.code(), full.code(/\w{5}9/), full.link()]).toEqual(['a7k2m9', 'a7k2m9', link]);
    expect((await read(row('Code', '4938', '2026'))).code()).toBe('4938');
    const empty = await read(row('12', '35', '77'));
    expect(() => empty.code()).toThrow('has no code');
    expect(() => empty.link()).toThrow('has no links');
  });
});

test.describe.serial('a workflow', () => {
  const step = workflow();
  test(
    'causes mail',
    step(async ({ user }) => {
      await send({ to: user.email, subject: 'One' });
      await send({ to: user.email, subject: 'Two' });
    }),
  );
  test(
    'reads one',
    step(async ({ mailbox }) => expect((await mailbox.waitFor()).subject).toBe('One')),
  );
  test(
    'reads the next',
    step(async ({ mailbox, user, defer }) => {
      expect((await mailbox.waitFor()).subject).toBe('Two');
      await send({ to: user.email, subject: 'Three' });
      defer(async () => expect((await mailbox.waitFor()).subject).toBe('Three'));
    }),
  );
});
