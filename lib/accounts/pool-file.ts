import type { User } from '../adapter/app';
import { PlainError } from '../errors/messages';
import { isNearMiss, keyOf } from '../settings/names';
import type { Settings } from '../settings/settings';
import type { GridRow } from '../tables/grid';
import type { Table } from '../tables/table';

const COLUMNS = { required: ['username', 'password'], mayLack: ['password'] };
const KNOWN = [...COLUMNS.required, 'email', 'role'];

/** The accounts of `ACCOUNTS_FILE` or `ACCOUNTS`. Errors quote no cell, since any may be a misplaced password. */
export async function readPool({ accountsFile, accounts }: Settings, roles: readonly string[]): Promise<User[]> {
  if (!accountsFile && !accounts) return [];
  const { readTableFile, readTableText } = await import('../tables/read-table');
  const table = accountsFile
    ? await readTableFile(accountsFile, { name: accountsFile, ...COLUMNS })
    : await readTableText(Buffer.from(accounts ?? ''), { name: 'ACCOUNTS', ...COLUMNS });
  const further = table.headings.filter((heading) => !KNOWN.includes(keyOf(heading)));
  const fields = further.map((heading) => [camelCase(heading), heading] as const);
  const needsPasswords = !signsInByMail(table);
  const listed = new Map<string, GridRow>();
  return table.rows.map((row) => {
    const username = table.text(row, 'username').trim();
    if (!username) throw table.error(row, 'the cell is empty. Fill it in, or delete the row.', 'username');
    const key = username.normalize().toLowerCase();
    const twin = listed.get(key);
    if (twin) {
      const problem = `the same username as ${table.unit} ${twin.number}, so two tests could lease one account.`;
      throw table.error(row, `${problem} Delete one of them.`);
    }
    listed.set(key, row);
    return {
      ...Object.fromEntries(fields.map(([field, heading]) => [field, table.text(row, heading)])),
      username,
      password: needsPasswords ? passwordOf(table, row) : '',
      email: emailOf(table, row) ?? `${username}@example.test`,
      role: roleOf(table, row, roles),
    };
  });
}

/** A pool with no password at all is taken to be meant only if every account has an address for its link. */
function signsInByMail(table: Table): boolean {
  const isMisnamed = table.headings.some(
    (heading) => /^(pass|pwd?$)/.test(keyOf(heading)) || isNearMiss(heading, 'password'),
  );
  const isByMail = table.rows.every((row) => table.cell(row, 'password') === '' && emailOf(table, row));
  if (table.has('password') || (isByMail && !isMisnamed)) return isByMail;
  const columns = table.headings.map((heading) => heading.trim()).join(', ');
  throw new PlainError(
    `${table.name} has no column password. Its columns are: ${columns}. Add or rename one.\n` +
      'Accounts that sign in by a mailed link need no password, but each needs an email.',
  );
}

function emailOf(table: Table, row: GridRow): string | undefined {
  return table.text(row, 'email').trim() || /^\S+@\S+$/.exec(table.text(row, 'username').trim())?.[0];
}

function passwordOf(table: Table, row: GridRow): string {
  const fail = (problem: string) => table.error(row, problem, 'password');
  if (typeof table.cell(row, 'password') !== 'string') {
    const remedy = table.unit === 'entry' ? 'Put it in quotes.' : 'Format the cell as Text and type it again.';
    throw fail(`stored as a number, date or boolean, which may have changed it. ${remedy}`);
  }
  const password = table.text(row, 'password');
  if (!password) throw fail('the cell is empty. Fill it in, or delete the row.');
  // Under `username, password` the space may be layout, and a password is never trimmed.
  if (password.startsWith(' ') && table.headings.some((heading) => /^ +password/i.test(heading))) {
    throw fail("starts with a space, as its heading does. Remove both, or only the heading's if this one is meant.");
  }
  // Two stray quotes swallow the accounts between them.
  if (password.includes('\n')) throw fail('holds a line break. Remove it, or look for a stray quote.');
  return password;
}

function roleOf(table: Table, row: GridRow, roles: readonly string[]): string {
  const written = table.text(row, 'role').trim();
  const role =
    roles.find((role) => role === written) ?? roles.find((role) => !written || keyOf(role) === keyOf(written));
  if (role !== undefined) return role;
  const shown = roles.some((role) => isNearMiss(written, role)) ? `"${written}"` : 'the value';
  throw table.error(
    row,
    `${shown} is not a role. Use one of ${roles.join(', ')}, or add it in fixtures/app.ts.`,
    'role',
  );
}

/** `Account Number`, `ACCOUNT_NUMBER` and `accountNumber` all give `accountNumber`. */
function camelCase(heading: string): string {
  const words = heading.trim().split(/[\s_-]+|(?<=\p{Ll})(?=\p{Lu})/u);
  return words
    .map((word, at) => (at ? word.charAt(0).toUpperCase() + word.slice(1).toLowerCase() : word.toLowerCase()))
    .join('');
}
