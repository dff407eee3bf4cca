import type { User } from '../adapter/app';
import { ADAPTER_FILE } from '../adapter/file';
import { PlainError } from '../errors/messages';
import { isNearMiss, keyOf, wordsOf } from '../settings/names';
import type { GridRow } from '../tables/grid';
import type { Table } from '../tables/table';
import {
  checkUsernameColumn,
  emailColumn,
  hasMisnamedPassword,
  poolColumns,
  roleColumn,
  roleInList,
  roleNamed,
} from './pool-headings';
import { OWN_FIELDS } from './wishes';

/** With no `text`, `name` is a file. Errors quote no cell, since any may be a misplaced password. */
export async function readPool(
  { name, text }: { name: string; text?: string },
  roles: readonly string[],
): Promise<User[]> {
  const { readTableFile, readTableText } = await import('../tables/read-table');
  const wanted = { name, ...poolColumns(roles) };
  const table = await (text === undefined ? readTableFile(name, wanted) : readTableText(Buffer.from(text), wanted));
  checkUsernameColumn(table);
  const rows = withoutOtherItems(table);
  const [email, role] = [emailColumn(table), roleColumn(table, roles)];
  table.warnOfMisspeltHeadings(['username', 'password', email, role]);
  // A column like `Roles` gives the role, and is also a field under its own name.
  const credentials = [table.heading('username'), table.heading('password')];
  const further = table.headings.filter(
    (heading) => !OWN_FIELDS.includes(keyOf(heading)) && !credentials.includes(heading),
  );
  const fields = further.map((heading) => [camelCase(heading), heading] as const);
  // Proton Pass, which has `vault`, fills only `email` if the login is an address, and JSON entries may differ.
  // Anywhere else, one empty username among others is more likely a mistake.
  const lacksUsername = (row: GridRow) => table.cell(row, 'username') === '';
  const mayUseEmail = table.has('vault') || table.unit === 'entry' || rows.every(lacksUsername);
  const emailOf = (row: GridRow) =>
    table.text(row, email).trim() || /^\S+@\S+$/.exec(table.text(row, 'username').trim())?.[0];
  const needsPasswords = !signsInByMail(table, rows, emailOf);
  const unknown = further.find((heading) => heading !== email && heading !== role);
  if (unknown && !table.has('password') && nameOf(table, 'username') !== 'username') {
    table.warn(
      `${table.name} has no column password, so its accounts have none. If "${unknown.trim()}" or another column ` +
        'holds the passwords, rename it. If the accounts need no password, add an empty column password.',
    );
  }
  const listed = new Map<string, GridRow>();
  return rows.map((row) => {
    const login = mayUseEmail && lacksUsername(row) && table.cell(row, email) !== '' ? email : 'username';
    const username = table.text(row, login).trim();
    if (!username) throw table.error(row, 'the cell is empty. Fill it in, or delete the row.', nameOf(table, login));
    const key = username.normalize().toLowerCase();
    const twin = listed.get(key);
    if (twin) {
      const problem = `the same username as ${table.place(twin)}, so two tests could lease one account.`;
      throw table.error(row, `${problem} Delete one of them.`);
    }
    listed.set(key, row);
    return {
      ...Object.fromEntries(fields.map(([field, heading]) => [field, table.text(row, heading)])),
      username,
      password: needsPasswords ? passwordOf(table, row) : '',
      email: emailOf(row) ?? `${username}@example.test`,
      role: roleOf(table, row, role, roles),
    };
  });
}

/** What a message calls a column: its own name, or the heading that stands for it. */
function nameOf(table: Table, column: string): string {
  const heading = table.heading(column)?.trim() ?? column;
  return keyOf(heading) === column ? column : heading;
}

/** A password manager exports its notes, cards and folders too. Some mark them by `type`, and some leave them empty. */
function withoutOtherItems(table: Table): GridRow[] {
  const isExport = ['url', 'login_uri', 'Web Site'].some((column) => table.has(column));
  const isOther = (row: GridRow) =>
    table.cell(row, 'username') === '' &&
    table.cell(row, 'password') === '' &&
    (/^(note|card|creditCard|identity|alias|[2-5])$/.test(table.text(row, 'type')) ||
      (isExport && table.cell(row, 'email') === ''));
  const first = table.rows.find(isOther);
  const accounts = table.rows.filter((row) => !isOther(row));
  if (!first || accounts.length === 0) return table.rows;
  table.warn(`${table.where(first)} is a note, a card or a folder, not a login. All such items are skipped.`);
  return accounts;
}

/** A pool with no password at all is taken to be meant only if every account has an address for its link. */
function signsInByMail(table: Table, rows: GridRow[], emailOf: (row: GridRow) => string | undefined): boolean {
  const isByMail = rows.every((row) => table.cell(row, 'password') === '' && emailOf(row)?.includes('@'));
  if (table.has('password') || (isByMail && !hasMisnamedPassword(table))) return isByMail;
  const columns = table.headings.map((heading) => heading.trim()).join(', ');
  throw new PlainError(
    `${table.name} has no column password. Its columns are: ${columns}. Add the missing column, or rename one.\n` +
      'Accounts that sign in with a link from an email need no password, but each of them needs an email address.',
  );
}

function passwordOf(table: Table, row: GridRow): string {
  const fail = (problem: string) => table.error(row, problem, nameOf(table, 'password'));
  if (typeof table.cell(row, 'password') !== 'string') {
    const remedy = table.unit === 'entry' ? 'Put it in quotes.' : 'Format the cell as Text and type it again.';
    throw fail(`the password is stored as a number, date or boolean, which may have changed it. ${remedy}`);
  }
  const password = table.untrimmed(row, 'password');
  if (!password) throw fail('the cell is empty. Fill it in, or delete the row.');
  // Under `username, password` the space may be layout, and a password is never trimmed.
  const mayBeLayout = password !== table.text(row, 'password') || table.heading('password')?.startsWith(' ');
  if (password.startsWith(' ') && mayBeLayout) {
    throw fail(
      'the password starts with a space, and so does its heading. Remove both spaces. ' +
        'If the space is part of the password, remove only the one in the header.',
    );
  }
  // Two stray quotes swallow the accounts between them.
  if (password.includes('\n')) throw fail('the password contains a line break. Remove it, or look for a stray quote.');
  return password;
}

function roleOf(table: Table, row: GridRow, column: string, roles: readonly string[]): string {
  const written = table.text(row, column).trim();
  const mayBeList = column !== 'role' || table.unit === 'entry';
  const named = roleNamed(written, roles) ?? (mayBeList ? roleInList(written, roles) : undefined);
  const role = written && written !== '[]' ? named : roles[0];
  if (role !== undefined) return role;
  const shown = roles.some((role) => isNearMiss(written, role)) ? `"${written}"` : 'the value';
  throw table.error(
    row,
    `${shown} is not a role. Use exactly one of ${roles.join(', ')}, or add the role in ${ADAPTER_FILE}.`,
    nameOf(table, column),
  );
}

/** `Account Number`, `ACCOUNT_NUMBER` and `accountNumber` all give `accountNumber`. */
function camelCase(heading: string): string {
  return wordsOf(heading.trim())
    .map((word, at) => (at ? word.charAt(0).toUpperCase() + word.slice(1).toLowerCase() : word.toLowerCase()))
    .join('');
}
