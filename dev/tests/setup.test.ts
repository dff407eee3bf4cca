// `playwright-lanes setup` on a machine that has only what each test gives it. Downloads come from a local server.
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import path from 'node:path';
import { expect } from '@playwright/test';
import { strToU8, zipSync } from 'fflate';
import { findChromium, onPath } from '../../lib/browser/find';
import { engineCommand } from '../harness/engine';
import { expectPassed } from '../harness/lab';
import { skipIfMissing } from '../harness/needs';
import { ensureDebianPackages } from '../harness/packages';
import { type Options, run, scratchFolder } from '../harness/processes';
import { read } from '../harness/scaffolding';
import { test as base } from '../harness/shop';

const BROWSER = findChromium(process.env.BROWSER_PATH, false).file;
const usesApt = process.getuid() === 0 && /^ID=debian$/m.test(read('/etc/os-release'));

class Machine {
  readonly folder = scratchFolder('machine');
  readonly bin = path.join(this.folder, 'bin');
  readonly cache = path.join(this.folder, 'cache');
  readonly env = { PATH: this.bin, PLAYWRIGHT_BROWSERS_PATH: this.cache, BROWSER_PATH: '' };
  readonly downloads: string[] = [];
  /** The script that every download holds. Without one, the server has no downloads. */
  download?: string;

  readonly server = createServer(({ url }, response) => {
    const name = path.basename(url, '.zip');
    this.downloads.push(name);
    const file = name.startsWith('ffmpeg') ? 'ffmpeg-linux' : `${name}/${name.replace(/-linux.*/, '')}`;
    if (this.download) response.end(zipSync({ [file]: strToU8(this.download) }));
    else response.writeHead(404).end();
  });

  constructor() {
    mkdirSync(this.bin);
    symlinkSync('/bin/sh', path.join(this.bin, 'sh'));
    for (const name of ['apt-get', 'sudo']) this.install(name, this.script(name, 'true'));
    writeFileSync(path.join(this.folder, 'calls'), '');
  }

  /** A script that notes its name and arguments, and then runs the command. */
  script(name: string, command: string): string {
    return `#!/bin/sh\necho "${name} $*" >> "${this.folder}/calls"\nPATH="${process.env.PATH}"\n${command}\n`;
  }

  install(name: string, script: string): void {
    writeFileSync(path.join(this.bin, name), script, { mode: 0o755 });
  }

  calls = () => read(this.folder, 'calls');

  setup(env: Options['env'] = {}) {
    const PLAYWRIGHT_DOWNLOAD_HOST = `http://127.0.0.1:${(this.server.address() as AddressInfo).port}`;
    const options = { cwd: this.folder, env: { ...this.env, PLAYWRIGHT_DOWNLOAD_HOST, ...env } };
    return run(process.execPath, [engineCommand, 'setup'], options);
  }
}

const test = base.extend<{ machine: Machine }>({
  machine: async ({}, use) => {
    const machine = new Machine();
    await once(machine.server.listen(0, '127.0.0.1'), 'listening');
    await use(machine);
    machine.server.close();
  },
});

const addBrowser = (machine: Machine) =>
  machine.install('chromium', machine.script('system-browser', `exec "${BROWSER}" "$@"`));
const NO_DOWNLOADS = { PLAYWRIGHT_SKIP_BROWSER_DOWNLOAD: '1' };

test.describe('set-up', { tag: '@full' }, () => {
  test("on CI without downloads, the system's browser and ffmpeg record a video", async ({ machine, project }) => {
    if (onPath(['ffmpeg']).length === 0) skipIfMissing(ensureDebianPackages(['ffmpeg']));
    const [ffmpeg] = onPath(['ffmpeg']);
    addBrowser(machine);
    symlinkSync(ffmpeg, path.join(machine.bin, 'ffmpeg'));
    const first = await machine.setup({ CI: 'true' });
    expect(first).toMatchObject({ code: 0, output: expect.stringContaining(`will use ${machine.bin}/chromium`) });
    expect(machine.calls(), 'no system libraries are installed').toBe('');

    const recorded = await project.run('simple -g opens', { ...machine.env, SHOP_USE: '{"video":"on"}' });
    expectPassed(recorded, 1);
    const video = recorded.tests[0].results[0].attachments.find(({ name }) => name === 'video');
    expect(read(video.path)).toContain('webm');

    machine.downloads.length = 0;
    expect((await machine.setup({ CI: 'true' })).output).not.toContain('> ');
    expect(machine.downloads).toEqual([]);
  });

  test("off CI, the system's browser is kept, and Playwright's ffmpeg is downloaded once", async ({ machine }) => {
    addBrowser(machine);
    machine.download = machine.script('own-ffmpeg', 'true');
    expect((await machine.setup()).code).toBe(0);
    expect(await machine.setup()).toEqual({ code: 0, output: '' });
    expect(machine.downloads).toEqual([expect.stringContaining('ffmpeg')]);
  });

  test('without an ffmpeg that can encode, it warns and succeeds, and asks apt only once', async ({ machine }) => {
    addBrowser(machine);
    machine.install('ffmpeg', machine.script('ffmpeg', 'echo libx264'));
    for (let round = 0; round < 2; round++) {
      expect(await machine.setup(NO_DOWNLOADS)).toEqual({ code: 0, output: expect.stringContaining('cannot record') });
    }
    expect(machine.calls().match(/^apt-get .* install .*ffmpeg$/gm) ?? []).toHaveLength(usesApt ? 1 : 0);
    expect(existsSync(machine.cache)).toBe(false);
  });

  test("on CI, tests get Playwright's own browser although the system has one", async ({ machine, project }) => {
    addBrowser(machine);
    machine.download = machine.script('own-browser', `exec "${BROWSER}" "$@"`);
    const { code, output } = await machine.setup({ CI: 'true' });
    expect(code, output).toBe(0);
    expect(machine.calls()).toMatch(/^(apt-get|sudo) .*libnss3/m);

    expectPassed(await project.run('simple -g opens', machine.env), 1);
    expect(machine.calls().match(/^\w+-browser/gm)).toEqual(['own-browser', 'own-browser']);
  });

  test("on CI, a download that does not start is removed, so that tests get the system's", async ({ machine }) => {
    addBrowser(machine);
    machine.download = machine.script('own-browser', 'exit 127');
    const { code, output } = await machine.setup({ CI: 'true' });
    expect(code, output).toBe(0);
    expect(output).toMatch(/does not start[^]*tests will use/);
    expect(readdirSync(machine.cache).filter((name) => name.startsWith('chromium'))).toEqual([]);
  });

  test("Playwright's own browser is found as a file that starts, and an empty folder is not", async ({ machine }) => {
    machine.download = machine.script('own-browser', `exec "${BROWSER}" "$@"`);
    expect((await machine.setup({ CI: 'true' })).code).toBe(0);
    const [shell] = readdirSync(machine.cache).filter((name) => name.includes('headless_shell'));
    const folder = path.join(machine.cache, shell);
    const print = `import { findChromium } from './lib/browser/find'; console.log(findChromium(undefined, false).file)`;
    const found = await run(process.execPath, ['node_modules/tsx/dist/cli.mjs', '-e', print], { env: machine.env });
    const file = found.output.trim();
    expect(file).toContain(folder);
    expect(await run(file, ['--version'])).toEqual({ code: 0, output: expect.stringMatching(/\d+\.\d+\./) });

    // As after a download that was interrupted.
    rmSync(folder, { recursive: true });
    mkdirSync(folder);
    expect((await machine.setup({ CI: 'true' })).code).toBe(0);
    expect(existsSync(file)).toBe(true);
  });

  test('a folder, or a file that cannot be run, is not taken for a browser', async ({ machine }) => {
    const [folder, text] = ['chromium', 'google-chrome'].map((name) => path.join(machine.bin, name));
    mkdirSync(folder);
    writeFileSync(text, '');
    expect(await machine.setup(NO_DOWNLOADS)).toEqual({ code: 1, output: expect.stringContaining('No browser') });
    for (const BROWSER_PATH of [folder, text]) {
      const output = expect.stringContaining(`BROWSER_PATH names ${BROWSER_PATH}, which is not a program`);
      expect(await machine.setup({ ...NO_DOWNLOADS, BROWSER_PATH })).toEqual({ code: 1, output });
    }
  });

  test('a remote browser needs nothing here, and otherwise a missing one is an error', async ({ machine }) => {
    const remote = await machine.setup({ PW_TEST_CONNECT_WS_ENDPOINT: 'ws://127.0.0.1:1/' });
    expect(remote).toEqual({ code: 0, output: '' });
    expect((await machine.setup({ ...NO_DOWNLOADS, SELENIUM_REMOTE_URL: 'http://127.0.0.1:1' })).code).toBe(0);
    expect(await machine.setup(NO_DOWNLOADS)).toEqual({ code: 1, output: expect.stringContaining('No browser') });
  });

  test('on Alpine it downloads nothing, and names the packages', async ({ machine }) => {
    const NODE_OPTIONS = `--require ${JSON.stringify(path.join(import.meta.dirname, '../projects/alpine/pretend.cjs'))}`;
    const result = await machine.setup({ NODE_OPTIONS, CI: 'true' });
    expect(result).toEqual({ code: 1, output: expect.stringContaining('apk add chromium ffmpeg') });
    expect(machine.downloads).toEqual([]);
  });
});
