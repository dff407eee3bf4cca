// Preloaded into the processes that tests start. Much of a short Playwright process goes into reading and compiling
// the same big bundles, and Node 20 has no compile cache of its own, so this keeps V8's. The benchmark does not use it.
const { existsSync, mkdirSync, readFileSync, renameSync, statSync, writeFileSync } = require('node:fs');
const Module = require('node:module');
const path = require('node:path');
const { pathToFileURL } = require('node:url');
const { Script } = require('node:vm');
const { isMainThread, threadId } = require('node:worker_threads');

const BUNDLE = /playwright(-core)?[\\/]lib[\\/].*(Bundle|expect|esmLoader|runner[\\/]index)\.js$/;
const folder = path.join(__dirname, '../.scratch/code-cache');
const modules = path.join(__dirname, '../../node_modules');
const loadPlainly = Module._extensions['.js'];

/** Other processes may be reading the file. */
function save(file, content) {
  mkdirSync(folder, { recursive: true });
  const draft = `${file}.${process.pid}.${threadId}`;
  writeFileSync(draft, content);
  renameSync(draft, file);
}

/**
 * Node takes a large ASCII text as it is, but has to decode UTF-8 and copy it into V8's heap. So the few other
 * characters of a bundle, which are in comments and strings, become escapes in a copy.
 */
function sourceOf(filename, copy) {
  if (existsSync(copy)) return readFileSync(copy).toString('latin1');
  const escape = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  const source = Module.wrap(readFileSync(filename, 'utf8')).replace(/[\x80-\uffff]/g, escape);
  save(copy, source);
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
  // The loader's thread has no exit.
  if (!isMainThread && !cachedData) save(cache, script.createCachedData());
  return module.exports;
}

/** Playwright's runner always requires Babel, but uses it only for a file that it has not compiled before. */
function loadOnFirstUse(module, filename, name) {
  const list = `${name}-exports`;
  if (!existsSync(list)) {
    const keys = Object.keys(load(module, filename, name));
    return save(list, JSON.stringify(keys));
  }
  let loaded;
  const babel = () => (loaded ??= load({ exports: {} }, filename, name));
  // The runner puts `types` in a variable as it loads, which is not yet a use.
  const types = new Proxy({}, { get: (_, key) => babel().types[key] });
  module.exports.__esModule = true;
  for (const key of JSON.parse(readFileSync(list, 'utf8'))) {
    const get = () => (key === 'types' ? types : babel()[key]);
    Object.defineProperty(module.exports, key, { get, enumerable: true });
  }
}

Module._extensions['.js'] = (module, filename) => {
  // The cache holds a file's path, so another installation's stacks would show this one's.
  if (!filename.startsWith(modules) || !BUNDLE.test(filename)) return loadPlainly(module, filename);
  const name = path.join(folder, `${path.basename(filename)}-${statSync(filename).size}`);
  return (filename.endsWith('babelBundle.js') ? loadOnFirstUse : load)(module, filename, name);
};

// To import a CommonJS file, Node parses it twice more than to require it, and every Playwright process imports this one.
const ownLoader = pathToFileURL(path.join(modules, 'playwright/lib/transform/esmLoader.js')).href;
const cachedLoader = pathToFileURL(path.join(__dirname, 'cached-loader.mjs'));
const { register } = Module;
Module.register = (loader, ...rest) => register(String(loader) === ownLoader ? cachedLoader : loader, ...rest);
