import { expect } from '@playwright/test';
import { PoolReader } from '../../lib/accounts/pool-reader';
import { loadSettings, type Settings } from '../../lib/settings/settings';
import { errorOf, test } from './tables/clean-process';
import { dateCell, ENCODINGS, folderWith, sampleFile, workbook } from './tables/samples';

const poolOf = (settings: Partial<Settings>) =>
  new PoolReader({ ...loadSettings(folderWith({})), ...settings }, { roles: ['customer', 'admin'] }).at('');
const read = (content: string | Uint8Array, name = 'pool.csv') => poolOf({ accountsFile: sampleFile(name, content) });

const PASSWORD = 'p,w#1 "x"';
const USERS = [
  { username: 'ana', password: '0042', role: 'customer', email: 'ana@example.test' },
  { username: 'renée', password: PASSWORD, role: 'admin', email: 'renée@example.test' },
];
const CLEAN = 'username,password,role\nana,0042,customer\nrenée,"p,w#1 ""x""",admin\n';
const SEMICOLONS = 'Username;Password;Role\r\nana;0042;Customer\r\nrenée;"p,w#1 ""x""";ADMIN\r\n';
const JSON_TEXT = JSON.stringify([
  { Username: 'ana', Password: '0042' },
  { password: PASSWORD, user_name: 'renée', Role: 'admin' },
]);
const SHEET = [['Staging'], [], ['Username', 'Password', 'Role'], ['ana', '0042'], ['renée', PASSWORD, 'admin']];

for (const [name, content] of Object.entries({
  'clean.csv': CLEAN,
  'mark.csv': `\ufeff${CLEAN}`,
  'semicolons.csv': SEMICOLONS,
  'sep-line.csv': `sep=;\r\n${SEMICOLONS}`,
  'gaps.csv': 'Staging,,\n,,\n User Name , Password , Role \nana,0042,\n,,\nrenée,"p,w#1 ""x""",admin\n\n',
  'tabs.txt': ENCODINGS['UTF-16 LE'](SEMICOLONS.replaceAll(';', '\t')),
  'western.csv': ENCODINGS['Windows-1252'](CLEAN),
  'mark.json': `\ufeff${JSON_TEXT}`,
  'pool.xlsx': workbook({ Notes: [['Ask Ana']], Accounts: SHEET }),
})) {
  test(`${name} gives the two accounts`, async () => {
    expect(await read(content, name)).toEqual(USERS);
  });
}

test('ACCOUNTS holds JSON or CSV', async () => {
  expect(await poolOf({ accounts: JSON_TEXT })).toEqual(USERS);
  expect(await poolOf({ accounts: `\ufeff${SEMICOLONS}` })).toEqual(USERS);
});

test('there may be no pool', async () => {
  expect(await poolOf({})).toEqual([]);
});

test('further columns become text fields, and an address serves as the email', async () => {
  const text = 'username,password,E-Mail,Account Number,PIN_CODE\n ana@a.test , pw ,,007,1\nben,b,b@b.test,8,';
  expect(await read(text)).toEqual([
    {
      username: 'ana@a.test',
      password: ' pw ',
      email: 'ana@a.test',
      role: 'customer',
      accountNumber: '007',
      pinCode: '1',
    },
    { username: 'ben', password: 'b', email: 'b@b.test', role: 'customer', accountNumber: '8', pinCode: '' },
  ]);
});

test('a password at the end of the text keeps its spaces', async () => {
  process.env.ACCOUNTS = 'username,password\nana,pw ';
  expect(await poolOf({})).toMatchObject([{ password: 'pw ' }]);
});

test('accounts that have an address may all have no password', async () => {
  const ana = { username: 'ana', password: '', email: 'ana@a.test', role: 'customer' };
  expect(await read('username;email\nana;ana@a.test')).toEqual([ana]);
  expect(await read('username,password,email\nana,,ana@a.test')).toEqual([ana]);
  expect(await read('[{"username":"ana@a.test"}]')).toEqual([{ ...ana, username: 'ana@a.test' }]);
});

const HEADER = ['username', 'password'];
const REFUSED: Record<string, [content: string | Uint8Array, message: RegExp]> = {
  'an account listed twice': ['username,password\nana,a\nben,b\nAna,c', /line 4: the same username as line 2/],
  'a misspelt role': ['username,password,role\nana,s3cret,admni', /line 2.*"admni" is not a role.*customer, admin/],
  'a password in the role column': ['username,password,role\nana,admin,s3cret', /line 2.*the value is not a role/],
  'no password column': ['username,role\nana,admin', /no column password. Its columns are: username, role/],
  'a misnamed password column': ['username,pasword\nana@a.test,s3cret', /no column password/],
  'one password missing of two': ['username,password\na@a.test,s3cret\nb@a.test,', /line 3.*the cell is empty/],
  'no header': ['ana,s3cret\nben,s3cret', /no column username, password. Start with a header/],
  'no header, and the password "password"': ['s3cret,password\nben,b', /no column username. Start with a header/],
  'line breaks lost on the way': ['username,password ana,s3cret', /no rows under a header/],
  'no accounts': ['Staging\nusername,password\n', /no rows under its header/],
  'an empty file': ['', /is empty/],
  'an open quote': ['username,password\nana,"s3cret\nben,b\n', /line 2: a quote \("\) is never closed/],
  'text after a closing quote': ['username,password\n\nana,"s3cret"x', /line 3: a quote \("\) is out of place/],
  'two stray quotes': ['username,password\nana,"s3cret\nben,b"', /line 2.*line break/],
  'an unquoted separator': ['username,password\nana,x,s3cret', /line 2: column 3 has a value but no heading/],
  'a space after every separator': ['username, password\nana, s3cret\nben,"b"', /line 2.*starts with a space/],
  'an empty password': ['username,password\nana,', /line 2, column "password": the cell is empty/],
  'an empty username': ['username,password\n,s3cret', /line 2, column "username": the cell is empty/],
  'broken JSON': ['[{"username":"ana","password":s3cret}]', /is not valid JSON/],
  'a JSON password that is a number': ['[{"username":"ana","password":1.50}]', /entry 1.*Put it in quotes/],
  'a password that Excel made a number': [workbook({ A: [HEADER, ['ana', 42]] }), /row 2.*Format the cell as Text/],
  'a password that Excel made a date': [workbook({ A: [HEADER, ['ana', dateCell('2026-03-04T00:00')]] }), /as Text/],
};

for (const [fault, [content, expected]] of Object.entries(REFUSED)) {
  test(`refuses ${fault}, and prints no password`, async () => {
    const message = await errorOf(() => read(content));
    expect(message).toContain('pool.csv');
    expect(message).toMatch(expected);
    expect(message).not.toContain('s3cret');
  });
}
