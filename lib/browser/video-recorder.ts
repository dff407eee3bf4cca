import { existsSync } from 'node:fs';
import type { Page, PlaywrightWorkerOptions, TestInfo } from '@playwright/test';
import { passingOver, passOver } from '../errors/debug-log';
import { rmSync } from '../state/retrying-fs';

type Show = NonNullable<Exclude<PlaywrightWorkerOptions['video'], string>['show']>;

/** One test's videos of the pages that Playwright does not record itself: a workflow's, and those of `others`. */
export class VideoRecorder {
  private readonly recordings = new Map<Page, Promise<string | undefined>>();
  private readonly decorations: { dispose(): Promise<void> }[] = [];
  private readonly show: Show;
  private mode: string;
  private readonly format: { size?: { width: number; height: number }; fps?: number };

  constructor(
    video: PlaywrightWorkerOptions['video'],
    private readonly testInfo: TestInfo,
  ) {
    this.mode = typeof video === 'string' ? video : video.mode;
    this.show = (typeof video === 'object' && video.show) || {};
    this.format = typeof video === 'string' ? {} : { size: video.size, fps: video.fps };
  }

  async add(page: Page): Promise<void> {
    if (this.isRecording() && !this.recordings.has(page)) this.recordings.set(page, this.start(page));
    await this.recordings.get(page);
  }

  /** Attaches or discards the videos, as the `video` option asks. */
  async finish(): Promise<void> {
    for (const [page, recording] of this.recordings) {
      const path = await recording;
      if (!path) continue;
      await page.screencast.stop().catch((error: unknown) => this.unlessClosed(page, error));
      if (!this.isWanted()) rmSync(path, { force: true });
      else if (existsSync(path)) this.testInfo.attachments.push({ name: 'video', path, contentType: 'video/webm' });
    }
    // The next step's recorder shows its own. They have gone already if the page has closed.
    for (const decoration of this.decorations)
      await decoration.dispose().catch(passingOver("removing a video's caption"));
    this.mode = 'off';
  }

  private async start(page: Page): Promise<string | undefined> {
    const path = this.testInfo.outputPath(`video-page-${this.recordings.size + 1}.webm`);
    try {
      await page.screencast.start({ path, ...this.format });
      const { actions, test } = this.show;
      if (actions) this.decorations.push(await page.screencast.showActions(actions));
      if (test) this.decorations.push(await page.screencast.showOverlay(caption(this.testInfo.titlePath, test)));
      return path;
    } catch (error) {
      return this.unlessClosed(page, error);
    }
  }

  private unlessClosed(page: Page, error: unknown): undefined {
    if (!page.isClosed()) throw error;
    passOver('recording a page that has closed', error);
  }

  private isRecording(): boolean {
    const { retry } = this.testInfo;
    if (this.mode === 'on-first-retry' || this.mode === 'retry-with-video') return retry === 1;
    if (this.mode === 'on-all-retries') return retry > 0;
    if (this.mode === 'retain-on-first-failure') return retry === 0;
    return this.mode !== 'off';
  }

  private isWanted(): boolean {
    const { status, expectedStatus, retry } = this.testInfo;
    if (this.mode === 'retain-on-failure-and-retries' && retry > 0) return true;
    return status !== expectedStatus || !this.mode.startsWith('retain-');
  }
}

/** The level 'step' shows the title too: Playwright tells only its own recorder which `test.step` is running. */
function caption(titlePath: string[], shown: NonNullable<Show['test']>): string {
  const { level, position = 'top-left', fontSize = 14 } = shown;
  const lines = (level === 'file' ? titlePath.slice(0, 1) : titlePath).map((title) =>
    title.replace(/[&<]/g, (sign) => `&#${sign.charCodeAt(0)};`),
  );
  const [edge, side] = position.split('-');
  const place = `${edge}: 6px; ${side ? `${side}: 6px` : 'left: 50%; translate: -50%'}`;
  const look = `font-size: ${fontSize}px; color: #fff; background: #0009; padding: 4px; white-space: pre`;
  return `<div style="position: absolute; ${place}; ${look}">${lines.join('\n')}</div>`;
}
