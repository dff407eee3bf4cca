// For tests of --convert.
import { execFileSync } from 'node:child_process';
import { expect } from '@playwright/test';
import { scaffold, snapshot, test, write } from './scaffolding';

export function commitAll(cwd: string): void {
  const author = ['-c', 'user.name=test', '-c', 'user.email=test@example.test'];
  for (const args of [
    ['init', '-q'],
    ['add', '-A'],
    [...author, 'commit', '-qm', 'before'],
  ]) {
    execFileSync('git', args, { cwd });
  }
}

/** One side of files that are written as diffs, with `-`, `+` or a space before each line. An empty side is no file. */
function sideOf(diffs: Record<string, string>, side: 'before' | 'after'): Record<string, string> {
  const otherSide = side === 'before' ? /^\+.*\r?\n/gm : /^-.*\r?\n/gm;
  const files = Object.entries(diffs).map(([name, diff]) => {
    return [name, `${diff.slice(1)}\n`.replace(otherSide, '').replace(/^[ +-]/gm, '')];
  });
  return Object.fromEntries(files.filter(([, text]) => text !== '')) as Record<string, string>;
}

/** Commits the files, converts them, and answers what has become of them. */
export async function convertFiles(folder: string, files: Record<string, string>, suite = '.') {
  const manifest = { devDependencies: { '@playwright/test': '^1.66.1' } };
  commitAll(write(folder, { [`${suite}/package.json`]: manifest, ...files }));
  const { code, output } = await scaffold(folder, suite, '--convert');
  const all = snapshot(folder);
  const after = Object.fromEntries(Object.keys(files).flatMap((name) => (name in all ? [[name, all[name]]] : [])));
  const adapter = Object.entries(all).find(([name]) => /fixtures\/app\./.test(name))?.[1] ?? '';
  const placesUnder = (heading: RegExp) => {
    const text = output.split('\n\n').find((one) => heading.test(one)) ?? '';
    return [...text.matchAll(/^ +(\S+:\d+)$/gm)].map(([, place]) => place);
  };
  return { code, output, after, adapter, left: placesUnder(/^Left to you/), extras: placesUnder(/^Warning/) };
}

/** A setup file that is to be deleted, as a diff. */
export const signIn = (path: string, more = '') => `
-import { test as setup } from '@playwright/test';
-setup('sign in', async ({ page }) => {
-  await page.getByLabel('Email').fill('ana@example.test');
-  await page.getByLabel('Password').fill('hunter2-secret');
-  await page.getByRole('button').click();${more}
-  await page.context().storageState({ path: ${path} });
-});`;

/** `left` and `extras` are the places that the command lists, and `folder` is the suite's, in its repository. */
type Case = { files: Record<string, string>; folder?: string; roles: string; left?: string[]; extras?: string[] };

/** Declares two tests for each suite. */
export function testConversions(suites: Record<string, Case>): void {
  for (const [title, { files, folder, roles, left = [], extras = [] }] of Object.entries(suites)) {
    test(`--convert: ${title}`, async ({ outside }) => {
      const converted = await convertFiles(outside, sideOf(files, 'before'), folder);
      const { code, output, after, adapter } = converted;
      expect(code, output).toBe(0);
      expect.soft(after).toEqual(sideOf(files, 'after'));
      expect.soft(converted.left.sort(), output).toEqual(left.toSorted());
      expect.soft(converted.extras, output).toEqual(extras);
      expect.soft(adapter).toContain(`roles: ${roles},`);
      expect.soft(adapter + output).not.toContain('hunter2');
    });

    test(`--convert keeps the line ends and the byte order mark of Windows: ${title}`, async ({ outside }) => {
      const saved = (side: 'before' | 'after', mark: string) => {
        const texts = Object.entries(sideOf(files, side));
        return Object.fromEntries<string>(
          texts.map(([name, text]) => [
            name,
            /\.[cm]?[jt]s$/.test(name) ? mark + text.replace(/\r?\n/g, '\r\n') : text,
          ]),
        );
      };
      const converted = await convertFiles(outside, saved('before', '\uFEFF'), folder);
      expect.soft(converted.after).toEqual(saved('after', Buffer.from('\uFEFF').toString('latin1')));
      expect.soft(converted.left.sort(), converted.output).toEqual(left.toSorted());
    });
  }
}
