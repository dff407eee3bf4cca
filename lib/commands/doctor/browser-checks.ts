import path from 'node:path';
import type { LazyBrowser } from '../../browser/lazy-browser';
import { passingOver, passOver } from '../../errors/debug-log';
import type { Project } from '../../hooks/hooks';
import { inTemporaryFolder } from '../../playwright/cli';
import { type Checklist, Skipped } from './checklist';

/** The browsers of the other projects, each kind once. */
export async function checkOtherBrowsers(list: Checklist, checked: LazyBrowser, others: LazyBrowser[]): Promise<void> {
  const nameOf = ({ options }: LazyBrowser) => options.channel ?? options.browserName ?? 'chromium';
  for (const [name, browser] of new Map(others.map((one) => [nameOf(one), one]))) {
    if (name === nameOf(checked)) continue;
    const remedy = `Install ${name}, or remove its project from the config.`;
    await list.check(`${name} starts`, async () => (await browser.get()).version(), remedy);
    await browser.close();
  }
}

/** Answers whether there is a browser. */
export async function checkBrowser(list: Checklist, browser: LazyBrowser, projects: Project[]): Promise<boolean> {
  const starts = await list.check('the browser starts', async () => {
    const started = await browser.get();
    return `${started.browserType().name()} ${started.version()}${browser.options.connectOptions ? ', remote' : ''}`;
  });
  if (!starts) return false;

  const wantsVideo = projects.some(
    ({ use: { video = 'off' } }) => (typeof video === 'string' ? video : video.mode) !== 'off',
  );
  const remedy = browser.options.connectOptions
    ? 'Run "npx playwright install ffmpeg" on the machine of the remote browser.'
    : 'Run "npx --no-install playwright-lanes setup" or "npx playwright install ffmpeg".';
  const record = async (folder: string) => {
    const page = await (await browser.get()).newPage();
    try {
      await page.screencast.start({ path: path.join(folder, 'video.webm') });
      await page.screencast.stop();
    } catch (cause) {
      passOver('recording a video', cause);
      if (!wantsVideo) throw new Skipped(`ffmpeg does not work, but no project records video. ${remedy}`);
      throw new Error("A project records video, but Playwright's ffmpeg is missing or does not run.", { cause });
    } finally {
      await page.close().catch(passingOver('closing a page'));
    }
  };
  await list.check('ffmpeg records a video', () => inTemporaryFolder(record), remedy);
  return true;
}
