import { readFileSync } from 'node:fs';
import { Hono, type Context } from 'hono';
import { html, raw } from 'hono/html';
import { HTTPException } from 'hono/http-exception';
import { requireAccount, requireOpenBank, visitorOf } from './access';
import * as bank from './bank';
import { confirmAddress } from './mail';

// `html` escapes every value. Only the demo's own files go through `raw`.
type Html = ReturnType<typeof html>;
const asset = (name: string) => readFileSync(new URL(name, import.meta.url), 'utf8');
const ASSETS = raw(`<style>${asset('style.css')}</style><script>${asset('browser.js')}</script>`);

const MENUS = {
  visitor: { '/login': 'Sign in', '/register': 'Register' },
  customer: { '/summary': 'Summary', '/transactions': 'Transactions', '/transfer': 'Transfer', '/profile': 'Profile' },
  admin: { '/admin': 'Admin', '/profile': 'Profile' },
};

const NOTICES = new Map([
  ['registered', 'Your account is ready. Sign in to use it.'],
  ['confirmed', 'Your email address is confirmed.'],
  ['code', 'If an account has that address, a code is on its way.'],
  ['reset', 'Your password is changed. Sign in with the new one.'],
  ['closed', 'Your account is closed.'],
  ['sent', 'The money is on its way.'],
]);

const IN_VIEW: Record<bank.View, (row: bank.Transaction) => boolean> = {
  All: () => true,
  Income: (row) => row.amountCents > 0,
  Spending: (row) => row.amountCents < 0,
  Transfers: (row) => row.isTransfer === true,
};

function page(c: Context, title: string, content: Html) {
  const account = visitorOf(c);
  const links = Object.entries(MENUS[account?.role ?? 'visitor']).map(
    ([path, name]) => html`<a href="${path}" aria-current="${path === c.req.path ? 'page' : 'false'}">${name}</a>`,
  );
  return c.html(
    html`<!doctype html>
      <html lang="en">
        <head>
          <meta name="viewport" content="width=device-width, initial-scale=1" />
          <title>${title} · Demo bank</title>
          <link rel="icon" href="data:," />
          ${ASSETS}
        </head>
        <body>
          <header>
            <strong>Demo bank</strong>
            <nav>${links}</nav>
            ${account && html`<span>Signed in as ${account.username}</span>`}
            ${account && form('DELETE /api/session', { button: 'Sign out', next: '/login' })}
          </header>
          <main>
            <h1>${title}</h1>
            <p role="status">${NOTICES.get(c.req.query('notice') ?? '')}</p>
            <p role="alert"></p>
            ${content}
          </main>
        </body>
      </html>`,
  );
}

/** browser.js sends the fields to the API as JSON, then goes to `next` or says `done`. */
function form(api: string, { button, next, done }: { button: string; next?: string; done?: string }, fields?: Html[]) {
  return html`<form method="post" data-api="${api}" data-next="${next}" data-done="${done}">
    ${fields}<button>${button}</button>
  </form>`;
}

function field(label: string, name: string, type = 'text', value = '') {
  return html`<label>${label} <input name="${name}" type="${type}" value="${value}" required /></label>`;
}

function table(name: string, columns: string[], rows: string[][]) {
  const row = (cells: string[]) =>
    html`<tr>
      ${cells.map((cell) => html`<td>${cell}</td>`)}
    </tr>`;
  return html`<table aria-label="${name}">
    <thead>
      <tr>
        ${columns.map((column) => html`<th scope="col">${column}</th>`)}
      </tr>
    </thead>
    <tbody>
      ${rows.map(row)}
    </tbody>
  </table>`;
}

function transactionTable(transactions: bank.Transaction[]) {
  const rows = transactions.map(({ description, amountCents }) => [description, bank.money(amountCents)]);
  return table('Transactions', ['Description', 'Amount'], rows);
}

export const site = new Hono();

site.onError((error, c) => {
  if (!(error instanceof HTTPException)) throw error;
  if (error.status === 401) return c.redirect('/login');
  c.status(error.status);
  return page(c, error.status === 503 ? 'Back soon' : 'No access', html`<p>${error.message}</p>`);
});

site.get('/', (c) => c.redirect(requireAccount(c).role === 'admin' ? '/admin' : '/summary'));

// Open during maintenance too, or no admin could get in to end it.
site.get('/login', (c) => {
  const fields = [field('Username', 'username'), field('Password', 'password', 'password')];
  const signIn = form('POST /api/session', { button: 'Sign in', next: '/' }, fields);
  const samples = `Try ${bank.SAMPLE_USERS.join(', ')}, all with the password ${bank.SAMPLE_PASSWORD}.`;
  return page(c, 'Sign in', html`${signIn}<a href="/forgot">I cannot sign in</a><small>${samples}</small>`);
});

site.get('/register', (c) => {
  requireOpenBank();
  const register = form('POST /api/register', { button: 'Register', next: '/login?notice=registered' }, [
    field('Username', 'username'),
    field('Email', 'email', 'email'),
    field('Password', 'password', 'password'),
  ]);
  return page(c, 'Register', register);
});

site.get('/confirm', (c) => {
  confirmAddress(c.req.query('token') ?? '');
  return c.redirect('/login?notice=confirmed');
});

site.get('/forgot', (c) => {
  const fields = [field('Email', 'email', 'email')];
  return page(
    c,
    'Get a code',
    form('POST /api/password-resets', { button: 'Send code', next: '/reset?notice=code' }, fields),
  );
});

site.get('/reset', (c) => {
  const fields = [
    field('Username', 'username'),
    field('Code', 'code'),
    field('New password', 'newPassword', 'password'),
  ];
  return page(c, 'Reset', form('PUT /api/password', { button: 'Set password', next: '/login?notice=reset' }, fields));
});

site.get('/summary', (c) => {
  const account = requireAccount(c, 'customer');
  const buttons = bank.VIEWS.map(
    (view) =>
      html`<button name="view" value="${view}" aria-pressed="${String(view === account.view)}">${view}</button>`,
  );
  const content = html`<dl>
      <dt id="balance">Balance</dt>
      <dd aria-labelledby="balance">${bank.money(bank.balanceOf(account))}</dd>
    </dl>
    <form method="post" class="views" aria-label="View" data-api="PUT /api/me/settings" data-next="/summary">
      ${buttons}
    </form>
    ${transactionTable(account.transactions.filter(IN_VIEW[account.view]))}`;
  return page(c, 'Summary', content);
});

site.get('/transactions', (c) => {
  const { transactions } = requireAccount(c, 'customer');
  return page(c, 'Transactions', html`<label>Search <input type="search" /></label>${transactionTable(transactions)}`);
});

site.get('/transfer', (c) => {
  const limit = bank.TRANSFER_LIMIT_CENTS[requireAccount(c, 'customer').plan];
  const send = form('POST /api/transfers', { button: 'Send', next: '/summary?notice=sent' }, [
    field('Recipient', 'to'),
    html`<label>Amount in dollars <input name="amountCents" type="number" step="0.01" required /></label>`,
  ]);
  return page(c, 'Transfer', html`${send}<small>Up to ${bank.money(limit)} at a time.</small>`);
});

site.get('/profile', (c) => {
  const { profile, confirmedEmail } = requireAccount(c);
  const { name, email } = profile;
  const content = html`${form('PUT /api/me', { button: 'Save profile', done: 'Profile saved.' }, [
      field('Name', 'name', 'text', name),
      field('Email', 'email', 'email', email),
    ])}
    <small>Your address is ${confirmedEmail === email ? 'confirmed' : 'not confirmed'}.</small>
    <h2>Password</h2>
    ${form('PUT /api/me/password', { button: 'Change password', done: 'Password changed.' }, [
      field('Current password', 'currentPassword', 'password'),
      field('New password', 'newPassword', 'password'),
    ])}
    <h2>Leave the bank</h2>
    ${form('DELETE /api/me', { button: 'Close account', next: '/login?notice=closed' }, [
      html`<label><input type="checkbox" required /> I understand that this cannot be undone</label>`,
    ])}`;
  return page(c, 'Profile', content);
});

site.get('/admin', (c) => {
  requireAccount(c, 'admin');
  const [state, other] = bank.site.maintenance ? ['on', 'off'] : ['off', 'on'];
  const users = [...bank.accounts.values()].map(({ username, profile, role }) => [username, profile.name, role]);
  const content = html`<h2>Maintenance</h2>
    <p>Maintenance is ${state}. While it is on, only admins can use the bank.</p>
    ${form('PUT /api/admin/maintenance', { button: `Turn maintenance ${other}`, next: '/admin' }, [
      html`<input type="hidden" name="state" value="${other}" />`,
    ])}
    <h2>Users</h2>
    ${table('Users', ['Username', 'Name', 'Role'], users)}`;
  return page(c, 'Admin', content);
});
