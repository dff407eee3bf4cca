import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { PlainError } from '../errors/messages';
import type { App } from './app';

// eslint-disable-next-line @typescript-eslint/no-implied-eval -- The bundler would turn a plain import() into require().
const importModule = new Function('url', 'return import(url)') as (url: string) => Promise<unknown>;

/** Call it in a process of Playwright's, whose loader compiles TypeScript. */
export async function loadAdapter(file: string): Promise<App> {
  if (!existsSync(file)) throw new PlainError(`There is no adapter at ${file}. Pass its path with --adapter FILE.`);
  const { app } = (await loadModule(file)) as { app?: App };
  if (!app) throw new PlainError(`${file} must export app.`);
  return app;
}

/** On Node 20, Playwright's loader cannot import() the TypeScript of a CommonJS project. */
export async function loadModule(file: string): Promise<unknown> {
  return isEsModule(file) ? await importModule(pathToFileURL(file).href) : createRequire(file)(file);
}

function isEsModule(file: string): boolean {
  if (/\.[cm][jt]s$/.test(file)) return /\.m[jt]s$/.test(file);
  for (let folder = path.dirname(file); folder !== path.dirname(folder); folder = path.dirname(folder)) {
    const manifest = path.join(folder, 'package.json');
    if (!existsSync(manifest)) continue;
    return (JSON.parse(readFileSync(manifest, 'utf8').trimStart()) as { type?: string }).type === 'module';
  }
  return false;
}
