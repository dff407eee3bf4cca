// Preloaded into the processes that tests start. Much of a short Playwright process goes into compiling the same big
// bundles, and Node 20 has no compile cache of its own, so this keeps V8's. The benchmark does not use it.
const { existsSync, mkdirSync, readFileSync, renameSync, statSync, writeFileSync } = require('node:fs');
const Module = require('node:module');
const path = require('node:path');
const { Script } = require('node:vm');
const { isMainThread } = require('node:worker_threads');

const BUNDLE = /playwright(-core)?[\\/]lib[\\/].*(Bundle|expect|runner[\\/]index)\.js$/;
const folder = path.join(__dirname, '../.scratch/code-cache');
const modules = path.join(__dirname, '../../node_modules');
const loadPlainly = Module._extensions['.js'];

Module._extensions['.js'] = (module, filename) => {
  // The cache holds a file's path, so another installation's stacks would show this one's.
  if (!isMainThread || !filename.startsWith(modules) || !BUNDLE.test(filename)) return loadPlainly(module, filename);
  const cache = path.join(folder, `${path.basename(filename)}-${statSync(filename).size}`);
  const cachedData = existsSync(cache) ? readFileSync(cache) : undefined;
  const script = new Script(Module.wrap(readFileSync(filename, 'utf8')), { filename, cachedData });
  // At the exit, when the cache also holds the functions that were compiled on first use.
  process.once('exit', () => {
    if (existsSync(cache) && !script.cachedDataRejected) return;
    mkdirSync(folder, { recursive: true });
    writeFileSync(`${cache}.${process.pid}`, script.createCachedData());
    renameSync(`${cache}.${process.pid}`, cache);
  });
  script.runInThisContext()(module.exports, Module.createRequire(filename), module, filename, path.dirname(filename));
};
