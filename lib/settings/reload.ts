// UI mode keeps one main process. Its Reload starts the run again there, but does not run the config again.
import { writeSync } from 'node:fs';
import type { FullConfig } from '@playwright/test';
import { warn } from '../errors/messages';
import { isUiMode, reloadEnvFiles } from './settings';

let asInConfig: { baseUrl: string | undefined } | undefined;

/** Call it at the start of a run. It brings the environment, and the addresses in `config`, up to date with `.env`. */
export function reloadSettings(config: FullConfig): void {
  if (!asInConfig) explainUiMode(config);
  asInConfig ??= { baseUrl: baseUrl() };
  const changed = reloadEnvFiles();
  if (changed.length > 0) {
    warn(
      `Changed in .env: ${changed.join(', ')}. Tests get the new values. ` +
        "The config's webServer, projects and workers keep the old ones until you restart Playwright.",
    );
  }
  if (baseUrl() === asInConfig.baseUrl) return;
  for (const { use } of config.projects) if (use.baseURL === asInConfig.baseUrl) use.baseURL = baseUrl();
}

const baseUrl = () => process.env.BASE_URL?.trim() || undefined;

/** A config has no say in which projects are ticked. */
function explainUiMode({ projects }: FullConfig): void {
  if (!isUiMode()) return;
  const names = projects.map(({ name }) => name).join(', ');
  const lines = [
    ...(projects.length > 1
      ? [`UI mode shows one project at first. Click "Projects" to tick the others: ${names}.`]
      : []),
    'Press Reload after you change .env. It also retries the accounts that were set aside.',
  ];
  for (const line of lines) {
    // UI mode diverts the console to its Output pane, which is closed at first.
    warn(line);
    writeSync(process.stderr.fd, `[lanes] ${line}\n`);
  }
}
