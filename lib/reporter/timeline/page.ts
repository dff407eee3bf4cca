// The timeline as one HTML page that loads nothing.
import { createHash } from 'node:crypto';
import { count, seconds } from '../../errors/wording';
import type { Span } from '../../state/journal';
import type { Shard } from './attempts';
import { controls } from './controls';
import { accountRows, type Row, workerRows } from './rows';
import { lengthOf, spanOf } from './spans';
import { STYLE } from './style';
import { judge } from './verdict';

/** With `freshUser` there can be an account for each test. Rows after these are folded away. */
const OPEN_ACCOUNT_ROWS = 48;
const LEGEND = {
  passed: 'test',
  failed: 'failure',
  wait: 'wait',
  'sign-in': 'sign-in',
  hook: 'other slow hook',
  server: 'server start or restore',
  skipped: 'skipped or interrupted',
};

/** Every text from the run goes through this. */
const escape = (text: string) => text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

export function renderPage(shards: Shard[]): string {
  const whole = spanOf(shards);
  const accounts = accountRows(shards);
  const [open, folded] = [accounts.slice(0, OPEN_ACCOUNT_ROWS), accounts.slice(OPEN_ACCOUNT_ROWS)];
  const script = `(${controls.toString()})();`;
  const hash = createHash('sha256').update(script.replaceAll('\r\n', '\n')).digest('base64');
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${hash}'">
<title>Timeline of the run</title>
<style>${STYLE}</style>
${renderVerdict(shards)}
<div id="legend">
${Object.entries(LEGEND)
  .map(([kind, name]) => `<span><i class="${kind}"></i>${name}</span>`)
  .join('')}
<span class="muted">Point at a bar, or use Tab and the arrow keys. F goes to the next failure.</span>
<label>Zoom <input id="zoom" type="range" min="0" max="6" value="0" autocomplete="off"></label>
</div>
<div id="chart"><div>
<section id="workers"><h2>Workers</h2>${renderRows(workerRows(shards), whole)}</section>
<section id="accounts">
${open.length > 0 ? `<h2>Accounts</h2>${renderRows(open, whole)}` : ''}
${folded.length > 0 ? `<details><summary>${count(folded.length, 'more account')}</summary>${renderRows(folded, whole)}</details>` : ''}
</section>
</div></div>
<div id="tip" role="tooltip" hidden></div>
<script>${script}</script>
</html>
`;
}

function renderVerdict(shards: Shard[]): string {
  const { tookMs, testMs, workers, limitMs, causes } = judge(shards);
  const attempts = shards.flatMap((shard) => shard.attempts);
  const tests = attempts.filter(({ retry }) => retry === 0).length;
  const failures = attempts.filter(({ outcome }) => outcome === 'failed').length;
  const subject = shards.length > 1 ? `The slowest of ${shards.length} shards` : 'The run';
  const items = causes.map(
    ({ finding, remedy, lostMs }) =>
      `<li><p class="finding">${escape(finding)}</p><p class="remedy">${escape(remedy)}</p>` +
      (lostMs ? `<p class="muted">Without this, the run would have been about ${seconds(lostMs)} shorter.</p>` : '') +
      '</li>',
  );
  return `<header id="verdict">
<h1>${subject} took ${seconds(tookMs)}, which is ${seconds(Math.max(tookMs - limitMs, 0))} more than the ideal time of ${seconds(limitMs)}</h1>
<p class="muted">The ideal time is the total test time without waits and slow hooks (${seconds(testMs)}) divided by ${count(workers, 'worker')}.
${count(tests, 'test')}, ${count(failures, 'failed attempt')}.</p>
<ol>${items.join('')}</ol>
</header>`;
}

function renderRows(rows: Row[], whole: Span): string {
  const percent = (ms: number) => `${((ms / Math.max(lengthOf(whole), 1)) * 100).toFixed(4)}%`;
  const first = rows.find(({ bars }) => bars.length > 0)?.bars[0];
  const lines = rows.map(({ name, bars }) => {
    const drawn = bars.map(
      (bar) =>
        `<div class="bar ${bar.kind}" role="img" tabindex="${bar === first ? 0 : -1}" aria-label="${escape(bar.label)}" ` +
        `style="left:${percent(bar.start - whole.start)};width:${percent(lengthOf(bar))}"></div>`,
    );
    return (
      `<div class="row" role="group" aria-label="${escape(name)}">` +
      `<div class="name" title="${escape(name)}">${escape(name)}</div><div class="track">${drawn.join('')}</div></div>`
    );
  });
  const ticks = ticksOf(lengthOf(whole)).map((ms) => `<span style="left:${percent(ms)}">${ms / 1000} s</span>`);
  const axis = `<div class="row axis" aria-hidden="true"><div class="name"></div><div class="ticks">${ticks.join('')}</div></div>`;
  return `${axis}<div class="rows">${lines.join('\n')}</div>`;
}

/** Up to 12 round times. None is so near the end that its label would not fit. */
function ticksOf(ms: number): number[] {
  const power = 10 ** Math.floor(Math.log10(Math.max(ms / 12, 1)));
  const step = [1, 2, 5].map((factor) => factor * power).find((one) => ms / one <= 12) ?? 10 * power;
  return Array.from({ length: Math.floor((ms * 0.95) / step) + 1 }, (_, index) => index * step);
}
