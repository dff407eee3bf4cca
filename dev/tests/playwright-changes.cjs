// Preloaded into Playwright's processes. It makes the changes that CHANGES names, as a later Playwright might.
const { readFileSync } = require('node:fs');
const Module = require('node:module');

const WORKER = /playwright.lib.worker.workerProcessEntry\.js$/;
const COMMON = /playwright.lib.common.index\.js$/;
const LOADERS = /playwright.lib.(common.index|transform.esmLoader)\.js$/;
const CORE = /playwright-core.lib.coreBundle\.js$/;

/** Each has a file of Playwright's, a text in it, and what replaces that. */
const EDITS = {
  shownSteps: [WORKER, 'group: parentStep?.group ?? data.group', 'group: data.group'],
  // The engine's own check looks only at the first step under a hidden one, so this is left for the doctor to find.
  shownCalls: [
    WORKER,
    'group: parentStep?.group ??',
    'group: data.title.startsWith("Type ") ? undefined : parentStep?.group ??',
  ],
  noPush: [WORKER, 'this._testInfo.attachments.push({ name: "trace"', 'this._testInfo._attach({ name: "trace"'],
  noSerial: [WORKER, 'for (const annotation of test.annotations)\n', '$& if (annotation.type !== "serial")'],
  ownTestInfo: [
    WORKER,
    'await this._runAllHooksForSuite(suite, testInfo, "afterAll")',
    `const own = new TestInfoImpl(this._config, this._project, this._params, undefined, 0, emtpyTestInfoCallbacks);
     own.expectedStatus = "passed";
     own._failWithError = (error) => testInfo._failWithError(error);
     globals.setCurrentTestInfo(own);
     await this._runAllHooksForSuite(suite, own, "afterAll").finally(() => globals.setCurrentTestInfo(testInfo))`,
  ],
  noAutoInHooks: [WORKER, 'registration.auto === "all-hooks-included"', 'false'],
  fixedSkip: [COMMON, 'this.test = test;', '$& Object.defineProperty(test, "skip", { writable: false });'],
  onlyCode: [
    LOADERS,
    'depsCollector2.delete(filename);',
    'for (const one of depsCollector2) if (one.endsWith(".csv")) depsCollector2.delete(one); $&',
  ],
  wording: [CORE, 'Call log:', 'Calls:'],
  ownFetch: [CORE, /return await this\.fetch\((\w+), \{/g, 'return await this._innerFetch({ url: $1,'],
};

const changes = (process.env.CHANGES ?? '').split(' ');
if (changes.includes('newer')) require('@playwright/test/package.json').version = '1.999.0';

const loadPlainly = Module._extensions['.js'];
Module._extensions['.js'] = (module, file) => {
  const edits = changes.filter((name) => EDITS[name]?.[0].test(file));
  if (edits.length === 0) return loadPlainly(module, file);
  let source = readFileSync(file, 'utf8');
  for (const name of edits) {
    const edited = source.replaceAll(EDITS[name][1], EDITS[name][2]);
    if (edited === source) throw new Error(`The change "${name}" no longer applies to ${file}.`);
    source = edited;
  }
  module._compile(source, file);
};
