/** Kinds of bar differ in shape or pattern as well as in colour. */
export const STYLE = `
:root { color-scheme: light dark; --page: #fff; --text: #1f2328; --muted: #59636e; --line: #d1d9e0; --panel: #f3f5f8;
  --test: #5b93d6; --wait: #f2b544; --stripe: #c4850f; --sign-in: #4a2399; --failed: #cf222e; --skipped: #9aa4af; }
@media (prefers-color-scheme: dark) {
  :root { --page: #0d1117; --text: #e6edf3; --muted: #9da7b3; --line: #30363d; --panel: #171d26;
    --test: #3f77bb; --wait: #d9a032; --stripe: #8f650f; --sign-in: #e0ccff; --failed: #ff6159; --skipped: #66707b; }
}
* { box-sizing: border-box; }
body { margin: 20px 24px; background: var(--page); color: var(--text); font: 14px/1.45 system-ui, sans-serif; }
h1 { margin: 0; font-size: 20px; }
h2, summary { position: sticky; left: 0; width: max-content; margin: 10px 0 4px; font-size: 14px; font-weight: 600; }
p { margin: 4px 0; overflow-wrap: anywhere; }
#verdict ol { margin: 10px 0; padding: 0; list-style: none; }
#verdict li { margin: 6px 0; padding: 6px 12px; border-left: 4px solid var(--wait); background: var(--panel); }
.finding { font-weight: 600; }
.muted, .axis { color: var(--muted); }
#legend { display: flex; flex-wrap: wrap; gap: 4px 16px; align-items: center; margin: 12px 0 4px; }
#legend i { display: inline-block; width: 18px; height: 11px; margin-right: 5px; }
#legend label { display: flex; gap: 6px; margin-left: auto; }
#chart { --names: 230px; overflow-x: auto; scroll-padding-left: var(--names); padding-bottom: 6px; }
#chart > div { width: calc(var(--names) + (100% - var(--names)) * var(--zoom, 1)); min-width: 600px; }
.row { display: flex; height: 18px; font-size: 12px; }
.name { position: sticky; left: 0; z-index: 5; flex: 0 0 var(--names); padding-right: 8px; overflow: hidden;
  background: var(--page); text-overflow: ellipsis; white-space: nowrap; }
.track, .ticks { position: relative; flex: 1; margin: 1px 4px 1px 0; }
.track { background: var(--panel); }
.ticks span { position: absolute; padding-left: 3px; border-left: 1px solid var(--line); white-space: nowrap; }
.bar { position: absolute; top: 0; bottom: 0; min-width: 2px; }
.passed { background: var(--test); box-shadow: inset -1px 0 var(--panel); }
.skipped, .interrupted { background: var(--skipped); }
.failed, .failed-sign-in { background: var(--failed); }
.failed { min-width: 4px; z-index: 1; outline: 1px solid var(--text); }
.wait { z-index: 2; background: repeating-linear-gradient(135deg, var(--wait) 0 4px, var(--stripe) 4px 6px); }
.server { z-index: 2; background: repeating-linear-gradient(45deg, #2da44e 0 4px, #116329 4px 6px); }
.bar.wait, .bar.server { top: 3px; }
.sign-in { background: var(--sign-in); }
.hook { background: repeating-linear-gradient(90deg, var(--sign-in) 0 2px, var(--page) 2px 4px); }
.bar.hook, .bar.sign-in, .bar.failed-sign-in { top: 50%; z-index: 1; min-width: 3px; }
.bar:hover, .bar:focus { outline: 2px solid var(--text); }
#tip { position: fixed; z-index: 6; max-width: min(640px, 90vw); padding: 6px 10px; border-radius: 4px;
  background: var(--text); color: var(--page); white-space: pre-line; overflow-wrap: anywhere; pointer-events: none; }
`;
