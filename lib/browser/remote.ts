import type { PlaywrightWorkerOptions } from '@playwright/test';
import { passOver } from '../errors/debug-log';
import { PlainError } from '../errors/messages';

type ConnectOptions = PlaywrightWorkerOptions['connectOptions'];

/** The default of the option `connectOptions`. Playwright works it out only in a worker, so `project.use` lacks it. */
export function connectOptionsFromEnvironment(): ConnectOptions {
  const { PW_TEST_CONNECT_WS_ENDPOINT: wsEndpoint, PW_TEST_CONNECT_EXPOSE_NETWORK: exposeNetwork } = process.env;
  return wsEndpoint ? { wsEndpoint, exposeNetwork, headers: readHeaders() } : undefined;
}

/** With this variable set, Playwright's `launch` asks a Selenium Grid for the browser. */
export function usesSeleniumGrid(): boolean {
  return Boolean(process.env.SELENIUM_REMOTE_URL);
}

function readHeaders(): Record<string, string> | undefined {
  const text = process.env.PW_TEST_CONNECT_HEADERS;
  try {
    return text ? (JSON.parse(text) as Record<string, string>) : undefined;
  } catch (error) {
    passOver('reading PW_TEST_CONNECT_HEADERS', error);
    // The parser's own message quotes the text, which usually holds a token.
    throw new PlainError('PW_TEST_CONNECT_HEADERS is not valid JSON. Write it as {"name":"value"}, or unset it.');
  }
}
