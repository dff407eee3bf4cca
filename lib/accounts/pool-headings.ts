import { PlainError } from '../errors/messages';
import { isMisspelling, isNearMiss, keyOf, looseKeyOf } from '../settings/names';
import type { Wanted } from '../tables/grid';
import type { Table } from '../tables/table';

const words = (text: string) => text.split(/\s+/).map(looseKeyOf);

const EMAIL = words(`email emails emailaddress emailid useremail loginemail mail mailaddress emailadresse adresseemail
  workemail primaryemail accountemail courriel correo correoelectrónico`);
const LOGIN =
  words(`loginusername loginname logonname login logon loginid signinname userlogin usernames user users uname
  usr username/email email/username usernameoremail emailorusername userprincipalname upn samaccountname benutzername
  benutzer anmeldename nomdutilisateur utilisateur identifiant nombredeusuario usuario nomeutente gebruikersnaam`);
/** What an account signs in with, or only its number in a database. */
const USER_ID = words('userid uid');
/** Often a label for people to read, so they give the username only if nothing else does. */
const LABEL = words('accountname account name');
const PASSWORD = words(`loginpassword userpassword passwords passwd pwd pass pw pword pswd passw userpass userpwd
  passphrase passwort kennwort motdepasse contraseña clave senha wachtwoord`);
const ROLE = words('role roles userrole userroles rolename rolenames accountrole rolle rollen rol ruolo');
/** These mean many things, so they give the role only if every value is one. */
const MAYBE_ROLE = words(`usertype accounttype type group groups usergroup profile persona access accesslevel level
  permission permissions privilege privileges authority authorities roletype roleid realmroles userlevel
  usercategory rights`);

/** The columns of a pool, under the headings that teams and password managers give them. */
export function poolColumns(roles: readonly string[]): Omit<Wanted, 'name'> {
  const username = [...LOGIN, ...EMAIL, ...USER_ID, ...LABEL];
  const neverMarked = ['username', ...LOGIN, ...EMAIL, ...USER_ID, ...ROLE];
  return {
    required: ['username', 'password'],
    mayLack: ['password'],
    aliases: { username, password: PASSWORD, role: ROLE },
    // Any other column, and above all the password, may have a value that starts with #.
    isComment: (heading) => neverMarked.includes(looseKeyOf(heading)),
    // RoboForm gives each field of a form a column, and only the first a heading.
    isOpenEnded: (heading) => keyOf(heading).startsWith('rffields'),
    keyed: { column: 'role', valueOf: (key) => roleNamed(key, roles) ?? roleOfGroup(key, roles) },
  };
}

/** The role with this name, in any case and spacing. */
export function roleNamed(name: string, roles: readonly string[]): string | undefined {
  return roles.find((role) => role === name) ?? roles.find((role) => keyOf(role) === keyOf(name));
}

/** The one role in a list like `admin; billing` or `["ROLE_ADMIN"]`. The adapter does not know the other entries. */
export function roleInList(list: string, roles: readonly string[]): string | undefined {
  const names = list.split(/[,;|\n[\]"]/).map((name) => name.replace(/^\s*ROLE_/, ''));
  const [role, other] = new Set(names.flatMap((name) => roleNamed(name, roles) ?? []));
  return other === undefined ? role : undefined;
}

/** `admins`, `testAdmin`, `adminUser` and `admin_accounts` all stand for `admin`. */
function roleOfGroup(key: string, roles: readonly string[]): string | undefined {
  const names = [keyOf(key), keyOf(key).replace(/^(test|default|valid|demo)/, '')];
  const ending = /^(user|account|login|credential)?s?\d*$/;
  return roles.find((role) =>
    names.some((name) => name.startsWith(keyOf(role)) && ending.test(name.slice(keyOf(role).length))),
  );
}

/** Refuses a table in which two columns are equally likely to be the username, and warns if another one may be. */
export function checkUsernameColumn(table: Table): void {
  const [id] = headingsAmong(table, USER_ID);
  const chosen = table.heading('username') ?? '';
  const key = looseKeyOf(chosen);
  const isLikelier = (heading: string) =>
    isMisspelling(heading, 'username') ||
    (LABEL.includes(key) && /(login|user(name|id)?|mail(address)?)$/.test(looseKeyOf(heading)));
  const other =
    key === 'username' ? undefined : table.headings.find((heading) => heading !== chosen && isLikelier(heading));
  if (other) table.warnOfSimilar(other, 'username');
  if (!id || !EMAIL.includes(key)) return;
  throw new PlainError(
    `${table.name}: the username could be in the column "${id.trim()}" or "${chosen.trim()}". Rename one to username.`,
  );
}

/** The heading of the email column. Under another name than `email`, it must hold only addresses. */
export function emailColumn(table: Table): string {
  const isAddresses = (heading: string) => valuesOf(table, heading).every((value) => /^\S+@\S+$/.test(value));
  return (table.has('email') ? undefined : headingsAmong(table, EMAIL).find(isAddresses)) ?? 'email';
}

/** The heading of the role column. Warns if a column looks like it but cannot be used. */
export function roleColumn(table: Table, roles: readonly string[]): string {
  if (table.has('role')) return 'role';
  const isRole = (value: string) => (roleNamed(value, roles) ?? roleInList(value, roles)) !== undefined;
  const resemblesRole = (value: string) =>
    [value, ...value.split(/[^\p{L}\d]+/u)].some((word) => word && roles.some((role) => isNearMiss(word, role)));
  const mentionsRoles = (heading: string) => valuesOf(table, heading).some(resemblesRole);
  const [likely, possible] = [headingsAmong(table, ROLE), headingsAmong(table, MAYBE_ROLE)];
  const chosen =
    likely.find(mentionsRoles) ??
    possible.filter(mentionsRoles).find((heading) => valuesOf(table, heading).every(isRole));
  if (chosen) return chosen;
  const flags = table.headings.filter((heading) => isRole(keyOf(heading).replace(/^is/, '')));
  const unused = [
    ...likely.filter((heading) => valuesOf(table, heading).length > 0),
    ...possible.filter(mentionsRoles),
    ...flags.filter((heading) => valuesOf(table, heading).some((value) => /^(true|yes|y|x|1)$/i.test(value))),
  ];
  if (roles.length > 1 && (unused[0] || table.hasUnusedKeys)) {
    table.warn(
      `${table.name}: every account has the role "${roles[0]}", because ` +
        `${unused[0] ? `the column "${unused[0].trim()}" has values that are not roles` : 'the keys are not roles'}. ` +
        `To choose roles, add a column "role" with one of ${roles.join(', ')}.`,
    );
  }
  const credentials = [table.heading('username'), table.heading('password')];
  const holdsRoles = (heading: string) => {
    const values = valuesOf(table, heading);
    return (
      values.every((value) => roleNamed(value, roles)) && values.some((value) => roleNamed(value, roles) !== roles[0])
    );
  };
  const unknown = table.headings.find((heading) => !credentials.includes(heading) && holdsRoles(heading));
  if (unknown) table.warnOfSimilar(unknown, 'role');
  return 'role';
}

/** Is there a column that was probably meant as the password? */
export function hasMisnamedPassword(table: Table): boolean {
  return table.headings.some(
    (heading) => /^pass|passw|pwd|^(secret|pin|credentials?)$/.test(keyOf(heading)) || isNearMiss(heading, 'password'),
  );
}

/** In the order of `names`. */
function headingsAmong(table: Table, names: string[]): string[] {
  const keys = table.headings.map(looseKeyOf);
  return names.flatMap((name) => table.headings[keys.indexOf(name)] ?? []);
}

function valuesOf(table: Table, heading: string): string[] {
  return table.rows.map((row) => table.text(row, heading).trim()).filter(Boolean);
}
