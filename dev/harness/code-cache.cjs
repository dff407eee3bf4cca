// Preloaded into the processes that tests start. Much of a short Playwright process goes into reading and compiling
// the same big bundles, and Node 20 has no compile cache of its own, so this keeps V8's. The benchmark does not use it.
const { existsSync, mkdirSync, readFileSync, renameSync, statSync, writeFileSync } = require('node:fs');
const Module = require('node:module');
const path = require('node:path');
const { Script } = require('node:vm');
const { isMainThread } = require('node:worker_threads');

const BUNDLE = /playwright(-core)?[\\/]lib[\\/].*(Bundle|expect|runner[\\/]index)\.js$/;
const folder = path.join(__dirname, '../.scratch/code-cache');
const modules = path.join(__dirname, '../../node_modules');
const loadPlainly = Module._extensions['.js'];

/** Other processes may be reading the file. Only a main thread writes, since the draft is named after the process. */
function save(file, content) {
  mkdirSync(folder, { recursive: true });
  writeFileSync(`${file}.${process.pid}`, content);
  renameSync(`${file}.${process.pid}`, file);
}

/**
 * Node takes a large ASCII text as it is, but has to decode UTF-8 and copy it into V8's heap. So the few other
 * characters of a bundle, which are in comments and strings, become escapes in a copy.
 */
function sourceOf(filename, copy) {
  if (existsSync(copy)) return readFileSync(copy).toString('latin1');
  const escape = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  const source = Module.wrap(readFileSync(filename, 'utf8')).replace(/[\x80-\uffff]/g, escape);
  if (isMainThread) save(copy, source);
  return source;
}

/** `name` starts the names of the bundle's files in the cache. */
function load(module, filename, name) {
  // A runner and a worker call different functions, and neither should have to read those of the other.
  const cache = `${name}-${process.version}-${/worker/.test(process.argv[1]) ? 'worker' : 'main'}`;
  const cachedData = existsSync(cache) ? readFileSync(cache) : undefined;
  const script = new Script(sourceOf(filename, `${name}-source`), { filename, cachedData });
  // At the exit, when the cache also holds the functions that were compiled on first use.
  if (isMainThread && !cachedData) process.once('exit', () => save(cache, script.createCachedData()));
  script.runInThisContext()(module.exports, Module.createRequire(filename), module, filename, path.dirname(filename));
  return module.exports;
}

/** Playwright's runner always requires Babel, but uses it only for a file that it has not compiled before. */
function loadOnFirstUse(module, filename, name) {
  const list = `${name}-exports`;
  if (!existsSync(list)) {
    const keys = Object.keys(load(module, filename, name));
    return isMainThread && save(list, JSON.stringify(keys));
  }
  let loaded;
  module.exports.__esModule = true;
  for (const key of JSON.parse(readFileSync(list, 'utf8'))) {
    const get = () => (loaded ??= load({ exports: {} }, filename, name))[key];
    Object.defineProperty(module.exports, key, { get, enumerable: true });
  }
}

Module._extensions['.js'] = (module, filename) => {
  // The cache holds a file's path, so another installation's stacks would show this one's.
  if (!filename.startsWith(modules) || !BUNDLE.test(filename)) return loadPlainly(module, filename);
  const name = path.join(folder, `${path.basename(filename)}-${statSync(filename).size}`);
  return (filename.endsWith('babelBundle.js') ? loadOnFirstUse : load)(module, filename, name);
};
