import { expect } from '@playwright/test';
import { PoolReader } from '../../lib/accounts/pool-reader';
import { loadSettings } from '../../lib/settings/settings';
import { errorOf, test } from './tables/clean-process';
import { ana, ben, read, ROLES, summary } from './tables/pools';
import { folderWith, sampleFile, workbook } from './tables/samples';

test("password managers' exports and other usual headings give the account", async ({ warnings }) => {
  for (const [source, content] of Object.entries({
    Bitwarden: 'folder,type,name,login_uri,login_username,login_password,login_totp\n,login,Shop,x,ana,a,',
    'Bitwarden JSON': { folders: [{ id: '1', name: 'Work' }], items: [{ type: 1, name: 'Shop', login: ana }] },
    '1Password': 'Title,Url,Username,Password,OTPAuth,Favorite,Archived,Tags,Notes\nShop,x,ana,a,,false,false,,',
    LastPass: 'url,username,password,totp,extra,name,grouping,fav\nx,ana,a,,,Shop,Work,0',
    KeePass: '"Account","Login Name","Password","Web Site","Comments"\n"Shop","ana","a","x",""',
    KeePassXC: '"Group","Title","Username","Password","URL"\n"Root","Shop","ana","a","x"',
    Chrome: 'name,url,username,password,note\nShop,x,ana,a,',
    Firefox: '"url","username","password","httpRealm","guid"\n"x","ana","a",,"{1}"',
    RoboForm: 'Name,Url,MatchUrl,Login,Pwd,Note\nShop,x,x,ana,a,',
    German: 'Login\nBenutzername;Kennwort\nana;a',
    'a form': 'User ID*,Password (staging)\nana,a',
    nested: [{ id: 1, credentials: ana }],
  })) {
    expect(await summary(content), source).toEqual(['ana a customer']);
  }
  expect(warnings).toEqual([]);
});

test('an email column gives the username if no other does', async () => {
  const user = { username: 'a@a.test', password: 'a', email: 'a@a.test', role: 'customer' };
  expect(await read('Email,Password\na@a.test,a')).toEqual([user]);
  expect(await read('Name,E-mail address,Pass\nAna,a@a.test,a')).toEqual([{ ...user, name: 'Ana' }]);
  expect(await read('email,username,password\na@a.test,,a')).toEqual([user]);
  expect(await read('Email\na@a.test')).toEqual([{ ...user, password: '' }]);
});

test('the own name of a column wins, and other columns stay fields', async () => {
  expect(await read('login,username,pwd,password,Roles,role,mail,email\nl,ana,p,a,admin,,m@a.test,e@a.test')).toEqual([
    { ...ana, role: 'customer', email: 'e@a.test', login: 'l', pwd: 'p', roles: 'admin', mail: 'm@a.test' },
  ]);
  expect(await read('username,password,Roles,Email Address\nana,a,Admin,e@a.test')).toEqual([
    { ...ana, role: 'admin', roles: 'Admin', email: 'e@a.test', emailAddress: 'e@a.test' },
  ]);
  expect(await read('username,password,mail\nana,a,yes')).toMatchObject([{ email: 'ana@example.test' }]);
  const book = workbook({
    Contacts: [
      ['Email', 'Password'],
      ['a@a.test', 'x'],
    ],
    Pool: [
      ['username', 'password'],
      ['ana', 'a'],
    ],
  });
  const settings = { ...loadSettings(folderWith({})), accountsFile: sampleFile('pool.xlsx', book) };
  expect(await new PoolReader(settings, { roles: ROLES }).at('')).toMatchObject([ana]);
});

test('a column under another name gives the role if its values are roles', async ({ warnings }) => {
  for (const heading of ['Roles', 'user_role', 'User Type', 'Group']) {
    expect(await summary(`username,password,${heading}\nana,a,admin\nben,b,`)).toEqual([
      'ana a admin',
      'ben b customer',
    ]);
  }
  expect(await summary([{ ...ana, roles: ['ROLE_ADMIN', 'billing'] }])).toEqual(['ana a admin']);
  expect(await summary('username,password,type\nana,a,premium')).toEqual(['ana a customer']);
  expect(warnings).toEqual([]);
});

test('JSON accounts may be under a key, or keyed by role or username', async ({ warnings }) => {
  for (const json of [
    { users: [{ ...ana, role: 'admin' }, ben] },
    { name: 'Staging', data: { accounts: [{ ...ana, role: 'admin' }, ben] }, shops: [{ id: 1 }] },
    { admin: ana, customer: ben },
    { url: 'x', users: { adminUser: ana, Customer: ben } },
    { admins: [ana], customers: [ben] },
    { admin: { credentials: ana }, customer: { credentials: ben } },
    { first: { ...ana, role: 'admin' }, customer: ben },
    { ana: { password: 'a', role: 'admin' }, ben: { password: 'b' } },
  ]) {
    expect(await summary(json), JSON.stringify(json)).toEqual(['ana a admin', 'ben b customer']);
  }
  expect(await summary(ana)).toEqual(['ana a customer']);
  expect(await summary({ password: 'a', users: [{ email: 'a@a.test' }] })).toEqual(['a@a.test a customer']);
  expect(warnings).toEqual([]);
});

test('a password keeps its #, quotes and spaces', async () => {
  expect(await summary('password,username\n#a,ana\nb"c,ben')).toEqual(['ana #a customer', 'ben b"c customer']);
  expect(await summary('username, password\nana, " a"')).toEqual(['ana  a customer']);
  expect(await summary('username , password , role\nana,a , admin')).toEqual(['ana a  admin']);
  expect(await summary('username,password\n"#ana",a\nuser,password')).toEqual([
    '#ana a customer',
    'user password customer',
  ]);
});

const ANA = ['ana a customer'];
const WARNED: Record<string, [content: string | object, accounts: string[], warning: RegExp]> = {
  comments: ['username,password\n# for the shop\nana,a\n#ben,s3cret\n // cy,x,y', ANA, /S, line 4, line 5: .*skipped/],
  'a comment in the role column': ['role,login,pwd\n,ana,a\n#admin,ben,s3cret', ANA, /line 3: .*skipped/],
  'a numbered username': ['username,password\n#1,a', ['#1 a customer'], /line 2: .*read as data/],
  'usernames that all start with #': ['username,password\n#ana,a', ['#ana a customer'], /line 2: .*read as data/],
  'addresses beside an unknown column': [
    'Email,Key\na@a.test,s3cret',
    ['a@a.test  customer'],
    /no column password.*"Key"/,
  ],
  'a repeated header': ['Login,Password\nana,a\n\ufeff"login",PASSWORD', ANA, /line 3: .*repeats the header/],
  'a second, other header': [
    'username,password,team\nusername,password,city',
    ['username password customer'],
    /line 2: .*looks like a header/,
  ],
  'accounts above a header': ['ben,s3cret\nuser,password\nana,a', ANA, /line 2 is used as the header, so line 1 is/],
  'a secure note': ['type,login_username,login_password\nnote,,\nlogin,ana,a', ANA, /line 2 is a note, a card/],
  'a role column of other values': ['username,password,User Role\nana,a,s3cret', ANA, /"User Role" has values that/],
  'a flag for a role': ['username,password,isAdmin\nana,a,true', ANA, /"isAdmin" has values that are not roles/],
  'a type that is only sometimes a role': [
    'username,password,type\nana,a,admin\nben,b,gold',
    [...ANA, 'ben b customer'],
    /"type" has values/,
  ],
  'keys that are not roles': [{ standard: ana }, ANA, /role "customer", because the keys are not roles/],
  'a misspelt heading': ['username,password,roel\nana,a,admin', ANA, /"roel" but no column "role"/],
};

for (const [name, [content, accounts, warning]] of Object.entries(WARNED)) {
  test(`warns of ${name}`, async ({ warnings }) => {
    expect(await summary(content)).toEqual(accounts);
    expect(warnings).toEqual([expect.stringMatching(warning)]);
    expect(warnings.join()).not.toContain('s3cret');
  });
}

const secret = { username: 'cy', password: 's3cret' };
const REFUSED: Record<string, [content: string | object, message: RegExp]> = {
  'unknown headings': ['Employee,Password\nana,s3cret', /no column username. Its columns are: Employee, Password/],
  'an account named "user" and no header': ['user,s3cret\nben,b', /no column password. Start with a header/],
  'a password of letters and no header': ['user,sesame\nben,b', /no column password. Start with a header/],
  'addresses and an unknown password column': ['Email,Secret\na@a.test,s3cret', /no column password/],
  'no password and no address': ['Email\nana', /no column password/],
  'a login and a role alone': ['login,roles\nana,admin', /no column password. Its columns are: login, roles/],
  'two possible usernames': ['user_id,email,password\n1,a@a.test,s3cret', /"user_id" or "email"/],
  'a misspelt role under Roles': ['login,pwd,Roles\nana,s3cret,admni', /line 2, column "Roles": "admni" is not a/],
  'two roles for one account': [[{ ...secret, roles: ['admin', 'customer'] }], /entry 1.*Use exactly one of/],
  'a header repeated in another order': [
    'username,password\nana,a\npassword,username\ns3cret,cy',
    /line 3: the header/,
  ],
  'a key that is not a role, among roles': [{ customer: ana, admni: secret }, /entry "admni".*is not a role/],
  'a role with no account': [{ customer: secret, admin: { who: 'ana' } }, /entry "admin".*the cell is empty/],
  'a role with no username': [{ customer: ana, admin: { password: 's3cret' } }, /entry "admin".*the cell is empty/],
  'a key used twice': ['{"admin": {"username": "a"},\n"admin": {"password": "s3cret"}}', /line 2: this key was used/],
  'two lists of accounts': [{ valid: [ana], locked: [secret] }, /key "valid" and key "locked" both/],
  'two environments': [{ dev: { admin: ana }, live: { admin: secret } }, /key "dev" and key "live" both/],
  'an account under two roles': [
    { admin: secret, customer: secret },
    /entry "customer".*same username as entry "admin"/,
  ],
  'a space before a password': ['Login, Pwd\nana, s3cret', /line 2, column "Pwd".*starts with a space/],
};

for (const [fault, [content, expected]] of Object.entries(REFUSED)) {
  test(`refuses ${fault}, and prints no password`, async () => {
    const message = await errorOf(() => read(content));
    expect(message).toMatch(expected);
    expect(message).not.toMatch(/s3cret|sesame/);
  });
}
