// The checks of a config from `serverPerWorker`. They need no adapter.
import { existsSync, statSync } from 'node:fs';
import path from 'node:path';
import type { FullConfig } from '@playwright/test';
import { firstOf } from '../../errors/messages';
import { SHARED_DATA } from '../../servers/main/mistakes';
import { runningFleet } from '../../servers/main/run';
import { isListening } from '../../servers/ports';
import { readIfThere } from '../../state/files';
import { listFiles } from '../list-files';
import { type Checklist, Skipped, Warning } from './checklist';

const MOST_LINES = 10;
const CODE = /\.[cm]?[jt]sx?$/;
const WRITTEN_PORT = /(localhost|127\.0\.0\.1|\[::1\]):\d+/;

export async function checkServers(list: Checklist, { filteredProjects }: FullConfig): Promise<void> {
  const fleet = runningFleet();
  if (!fleet) return;
  const { described } = fleet.member(0).server;
  await list.check("the servers' commands have no known mistake", () => {
    const risks = fleet.takeRisks();
    if (risks.length > 0) throw new Warning(risks.join('\n'));
  });
  const areRunning = await list.check('two servers run side by side', async () => {
    await Promise.all([0, 1].map((index) => fleet.prepare({ index, isSetUp: false })));
    const addresses = [0, 1].map((index) => new URL(fleet.member(index).server.described.server.baseURL));
    for (const address of addresses) {
      if (!(await isListening(address)))
        throw new Error(`Nothing is listening at ${address.origin}. Check baseURL in "server".`);
    }
  });
  await list.check('each server has its own data', () => {
    if (!areRunning) throw new Skipped('The servers did not start.');
    if (fleet.mayShareData) throw new Warning(SHARED_DATA);
    const names = fleet.data.namesOf(1);
    if (names.length === 0) throw new Skipped('The doctor cannot see data that is outside "folder".');
    return `In its "folder": ${firstOf(names, MOST_LINES).join(', ')}. Data in any other place is not checked.`;
  });
  await list.check('no spec or helper has a port written out', () => {
    // Such a line has the port only as a default.
    const readsOwn = (line: string) => Object.keys(described.server.env).some((name) => line.includes(`env.${name}`));
    const isWrong = (line: string) => WRITTEN_PORT.test(line) && !/^\s*(\/\/|\/?\*)/.test(line) && !readsOwn(line);
    const places = [...testCode(filteredProjects.map(({ testDir }) => testDir))].flatMap(([file, text]) =>
      withPortsInlined(text)
        .split('\n')
        .flatMap((line, at) =>
          isWrong(line) ? `${path.relative('.', file)}:${at + 1}  ${WRITTEN_PORT.exec(line)?.[0]}` : [],
        ),
    );
    if (places.length === 0) return;
    throw new Warning(
      `${firstOf(places, MOST_LINES).join('\n')}\nEach server has its own ports. If these mean the application, use a ` +
        'relative path, baseURL, or a variable from "env".',
    );
  });
}

/** A port may be a constant that an address then uses, as in `localhost:${port}`. */
function withPortsInlined(text: string): string {
  const ports = new Map(
    [...text.matchAll(/\bconst (\w+) = ['"]?(\d+)['"]?;?\s*$/gm)].map(([, name, port]) => [name, port]),
  );
  return text.replace(/(?<=:)\$\{(\w+)\}/g, (written, name: string) => ports.get(name) ?? written);
}

/** The text of each file in these folders that uses Playwright, and of all that those import by a relative path. */
function testCode(folders: string[]): Map<string, string> {
  const texts = new Map<string, string>();
  const add = (file: string) => {
    if (texts.has(file)) return;
    const text = readIfThere(file) ?? '';
    texts.set(file, text);
    for (const [, specifier] of text.matchAll(/(?:from|import|require)\s*\(?['"](\.[^'"]*)['"]/g)) {
      const stem = path.resolve(path.dirname(file), specifier.replace(CODE, ''));
      const names = [stem, path.join(stem, 'index')].flatMap((one) =>
        ['ts', 'js', 'mts', 'mjs', 'cts', 'cjs', 'tsx'].map((end) => `${one}.${end}`),
      );
      names.filter((name) => existsSync(name) && statSync(name).isFile()).forEach(add);
    }
  };
  for (const folder of new Set(folders)) {
    const files = listFiles(folder, '.', ({ name }) => /^(\.|node_modules$|dist$)/.test(name)).map((name) =>
      path.join(folder, name),
    );
    files
      .filter(
        (file) => CODE.test(file) && /playwright\/test|\b(test|setup)(\.\w+)*\(\s*['"`]/.test(readIfThere(file) ?? ''),
      )
      .forEach(add);
  }
  return texts;
}
