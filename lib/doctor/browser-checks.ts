import path from 'node:path';
import type { LazyBrowser } from '../browser/lazy-browser';
import { inTemporaryFolder } from '../playwright/cli';
import type { Project } from '../sessions/hooks';
import { type Checklist, Skipped } from './checklist';

/** Answers whether there is a browser. */
export async function checkBrowser(list: Checklist, browser: LazyBrowser, projects: Project[]): Promise<boolean> {
  const starts = await list.check('the browser starts', async () => {
    const started = await browser.get();
    return `${started.browserType().name()} ${started.version()}`;
  });
  if (!starts) return false;

  const wantsVideo = projects.some(
    ({ use: { video = 'off' } }) => (typeof video === 'string' ? video : video.mode) !== 'off',
  );
  const remedy = 'Run "npx playwright install ffmpeg".';
  const record = async (folder: string) => {
    const page = await (await browser.get()).newPage();
    try {
      await page.screencast.start({ path: path.join(folder, 'video.webm') });
      await page.screencast.stop();
    } catch (cause) {
      if (!wantsVideo) throw new Skipped(`It does not work, but no project records video. Before one does: ${remedy}`);
      throw new Error("A project has the option video, and Playwright's ffmpeg is missing or does not run.", { cause });
    } finally {
      await page.close().catch(() => {});
    }
  };
  await list.check('ffmpeg records a video', () => inTemporaryFolder(record), remedy);
  return true;
}
