import path from 'node:path';
import { expect, test } from '@playwright/test';
import { ensureDokuWiki, startDokuWiki, type Wiki } from '../harness/dokuwiki';
import { engineCommand } from '../harness/engine';
import { skipIfMissing } from '../harness/needs';
import { playwrightTest, repository, run, scratchFolder } from '../harness/processes';
import { assemble } from '../harness/project';
import { coupledProject, scan } from '../harness/scan';

const port = () => assemble('dokuwiki', path.join(repository, 'dev/projects/dokuwiki'));
const everyUserOf = (wiki: Wiki) => [...new Set(wiki.history().flatMap((users) => Object.keys(users)))];

test('the DokuWiki port passes the type check', { tag: '@full' }, async () => {
  const { code, output } = await run(process.execPath, [path.join(repository, 'node_modules/typescript/bin/tsc')], {
    cwd: port(),
  });
  expect(code, output).toBe(0);
});

test.describe('against DokuWiki', { tag: '@full' }, () => {
  // Each of these keeps several browsers busy, so they take turns.
  test.describe.configure({ mode: 'default', timeout: 240_000 });
  let wiki: Wiki | undefined;

  test.beforeAll(() => {
    test.setTimeout(600_000);
    skipIfMissing(ensureDokuWiki());
  });

  test.afterEach(() => wiki?.stop());

  async function passes({ url }: Wiki, args: string[], env: Record<string, string> = {}) {
    const { code, output, tests } = await playwrightTest([...args, '--retries=0'], {
      cwd: port(),
      env: { BASE_URL: url, ...env },
    });
    expect(code, output).toBe(0);
    return tests.filter(({ status }) => status === 'expected').length;
  }

  test('the doctor finds nothing wrong with the adapter', async () => {
    wiki = await startDokuWiki();
    const env = { BASE_URL: wiki.url, STATE_DIR: scratchFolder('state') };
    const { output } = await run(process.execPath, [engineCommand, 'doctor'], { cwd: port(), env });
    expect(output).toContain('All checks passed');
    expect(wiki.history().at(-1)).toEqual({});
  });

  test('four workers each register a user through the form, and delete it', async () => {
    wiki = await startDokuWiki();

    expect(await passes(wiki, ['--project=parallel', '--workers=4'])).toBe(6);

    expect(everyUserOf(wiki)).toHaveLength(4);
    expect(wiki.history().at(-1)).toEqual({});
  });

  test('four workers share a pool of two, and no user is added or deleted', async () => {
    const pool = ['pooled1', 'pooled2'].map((username) => ({ username, password: `${username}-Secret` }));
    wiki = await startDokuWiki(pool);

    expect(await passes(wiki, ['--project=parallel', '--workers=4'], { ACCOUNTS: JSON.stringify(pool) })).toBe(6);

    for (const users of wiki.history()) expect(Object.keys(users).sort()).toEqual(['pooled1', 'pooled2']);
  });

  test('the user file shows the workflow register, update and delete one user', async () => {
    wiki = await startDokuWiki();

    expect(await passes(wiki, ['--project=serial', 'lifecycle'])).toBe(4);

    const [name = ''] = everyUserOf(wiki);
    const history = wiki.history();
    const changes = history.filter((users, index) => JSON.stringify(users) !== JSON.stringify(history[index - 1]));
    expect(changes).toEqual([{}, { [name]: name }, { [name]: 'Updated Name' }, {}]);
  });

  test('the scan finds what couples a plain suite of page tests', async () => {
    test.setTimeout(900_000);
    wiki = await startDokuWiki([{ username: 'editor', password: 'Editor-Secret' }]);

    const args = ['--config=wiki', '--reset', `find "$DATA" -type f ! -name '*.css' ! -name '*.js' -delete`];
    const env = { BASE_URL: wiki.url, DATA: wiki.dataFolder, ONLY: 'sidebar|maintenance' };
    const { summary, output } = await scan(coupledProject('wiki'), args, env);

    expect(summary, output).toEqual(['clash: has no sidebar ← announces maintenance']);
    expect(output).toContain('POST /doku.php (edit) changed what GET /doku.php returned');
    expect(output).not.toContain('Editor-Secret');
  });
});
