import { expect } from '@playwright/test';
import { errorOf, test } from './tables/clean-process';
import { ana, ben, read, summary } from './tables/pools';

const ANA = ['ana a customer'];

test('a heading may have the marks of a template, and any accents', async ({ warnings }) => {
  for (const header of [
    'Email Address [Required],Password [Required]',
    '${username},${password}',
    '# username,password',
    'Nom d’utilisateur,Mot de passe',
    'Correo electronico,Clave',
  ]) {
    expect(await summary(`${header}\nana,a`), header).toEqual(ANA);
  }
  expect(warnings).toEqual([]);
});

test('a note that lists the columns is not the header', async () => {
  expect(await summary('# columns: id,username,password\nusername,password,role\nana,a,')).toEqual(ANA);
  expect(await summary('# login,password\nPassword,Login\na,ana')).toEqual(ANA);
});

test('single quotes do not become part of a password', async () => {
  await expect(read("'username','password'\n'ana','a'")).rejects.toThrow('no column username');
});

test('a first account whose password is like a heading is not printed', async () => {
  for (const password of ['password', 'pass']) {
    expect(await errorOf(() => read(`ana,${password}\nben,b`))).not.toContain('ana');
  }
});

test('Proton Pass gives each login a username or an address', async () => {
  const text = 'type,email,username,password,vault\nlogin,a@a.test,,a,QA\nlogin,b@a.test,ben,b,QA';
  expect(await summary(text)).toEqual(['a@a.test a customer', 'ben b customer']);
  await expect(read('email,username,password\na@a.test,,a\nb@a.test,ben,b')).rejects.toThrow('line 2');
});

test("RoboForm's form fields run past the last heading", async () => {
  expect(await summary('Name,Url,Login,Pwd,RfFieldsV2\nShop,x,ana,a,one,two')).toEqual(ANA);
});

test('other names for the role column', async ({ warnings }) => {
  for (const heading of ['Role Type', 'User Level', 'realmRoles', 'role_id']) {
    expect(await summary(`username,password,${heading}\nana,a,admin`), heading).toEqual(['ana a admin']);
  }
  expect(await summary('username,password,name\nadmin,admin,Ana')).toEqual(['admin admin customer']);
  expect(warnings).toEqual([]);
});

test('JSON accounts keep their role in a list, and among other data', async ({ warnings }) => {
  for (const json of [
    [{ admin: ana }, { customer: ben }],
    [{ admin: ana, customer: ben }],
    { admin: ana, customer: ben, product: { name: 'Pen' } },
    { admin: { ...ana, contacts: [{ username: 'cy', password: 'c' }] }, customer: ben },
    { testAdmin: ana, validCustomer: ben },
    { admin: { email: 'ana', password: 'a' }, customer: ben },
  ]) {
    expect(await summary(json), JSON.stringify(json)).toEqual(['ana a admin', 'ben b customer']);
  }
  await expect(read([{ admin: ana }, { guest: ben }])).rejects.toThrow('is not a role');
  expect(await summary({ ...ana, admin: ben })).toEqual([...ANA, 'ben b admin']);
  expect(warnings).toEqual([]);
});

const WARNED: Record<string, [content: string | object, warning: RegExp]> = {
  "NordPass's folders": ['name,url,username,password\nQA,,,\nShop,x,ana,a', /line 2 is .*not a login/],
  "KeePass's notes": ['Account,Login Name,Password,Web Site\nShop,ana,a,x\nNote,,,', /line 3 is .*not a login/],
  'other comment marks': ['username,password\nana,a\n;ben,b\n-- cy,c', /line 3, line 4: .*skipped/],
  'a header repeated in other words': ['username,password\nana,a\nEmail,Pwd', /line 3: .*repeats the header/],
  'roles under an unknown heading': ['username,password,Team\nana,a,admin', /"Team" but no column "role"/],
  'a misspelt username beside an address': ['usernme,email,password\nx,ana,a', /"usernme" but no column "username"/],
  'a name beside a likelier username': ['Name,Staff Login,Password\nana,x,a', /"Staff Login" but no column "username"/],
  'a second list of accounts': [{ users: [ana], staff: [{ email: 'b@a.test', password: 'b' }] }, /"staff" is ignored/],
};

for (const [name, [content, warning]] of Object.entries(WARNED)) {
  test(`warns of ${name}`, async ({ warnings }) => {
    expect(await summary(content)).toEqual(ANA);
    expect(warnings).toEqual([expect.stringMatching(warning)]);
  });
}
