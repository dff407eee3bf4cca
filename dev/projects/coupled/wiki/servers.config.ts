import { serverPerWorker } from 'playwright-lanes';
import config from './playwright.config';

const php =
  'php -d auto_prepend_file="$WIKI/prepend.php" -d session.save_path="$WIKI/sessions" -d allow_url_fopen=0 -q';

export default serverPerWorker(
  { ...config, expect: undefined, use: { ...config.use, baseURL: undefined } },
  {
    // One test lists the page that another writes. No server can mend an order, so the page is there from the start.
    seed: 'cp -r "$EMPTY_WIKI/." "$WIKI" && echo Flour > "$WIKI/data/pages/pancakes.txt"',
    server: ({ port, folder }) => ({
      baseURL: `http://127.0.0.1:${port()}`,
      env: { WIKI: folder },
      webServer: { command: `${php} -S 127.0.0.1:${port()} -t /usr/share/dokuwiki`, port: port() },
    }),
  },
);
