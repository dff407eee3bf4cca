import path from 'node:path';
import { defineConfig } from 'eslint/config';
import typescript from 'typescript-eslint';
import project from '../eslint.config.mjs';

/** A folder, with all that is below it, may import only those that are listed before it. */
const FOLDERS = `errors adapter playwright settings state servers tables browser mail leases clients hooks sessions
  traces accounts run worker workflows fixtures reporter commands`.split(/\s+/);

/** The main entry, and the paths of release 0.1. Each counts as part of this folder, but nothing imports it. */
const ENTRIES = { 'index.ts': 'fixtures', 'app.ts': 'adapter', 'sharding/reporter.ts': 'reporter' };

const folderOf = (file) => file.split('/')[0];

/** `file` is relative to lib/, and `source` is as the import has it. */
function problemWith(file, source) {
  const outside = 'The engine imports nothing from outside lib/.';
  if (/^playwright-lanes($|\/)/.test(source)) return outside;
  if (!source.startsWith('.')) return undefined;
  const own = ENTRIES[file] ?? folderOf(file);
  const imported = folderOf(path.posix.join(path.posix.dirname(file), source));
  if (imported === '..') return outside;
  if (!FOLDERS.includes(own)) return `List the folder of ${file} in lib/eslint.config.mjs.`;
  if (FOLDERS.slice(0, FOLDERS.indexOf(own) + 1).includes(imported)) return undefined;
  return `${own}/ may import only the folders before it in lib/eslint.config.mjs.`;
}

/** ESLint's no-restricted-imports matches an import's text, which depends on the file's depth, and skips import(). */
const folderOrder = {
  create(context) {
    const file = path.relative(import.meta.dirname, context.filename).replaceAll('\\', '/');
    const check = ({ source }) => {
      const message = typeof source?.value === 'string' && problemWith(file, source.value);
      if (message) context.report({ node: source, message });
    };
    return { 'ImportDeclaration, ImportExpression, ExportAllDeclaration, ExportNamedDeclaration, TSImportType': check };
  },
};

export default defineConfig(
  project,
  {
    files: ['**/*.ts'],
    plugins: { lanes: { rules: { 'folder-order': folderOrder } } },
    rules: {
      'lanes/folder-order': 'error',
      '@typescript-eslint/no-restricted-imports': 'off',
      'no-restricted-syntax': [
        'error',
        {
          selector:
            "CatchClause[param=null], CallExpression[callee.property.name='catch'] > :function[params.length=0]",
          message: 'Log the error with passOver or passingOver, of errors/debug-log.ts.',
        },
      ],
    },
  },
  // These belong to a scaffolded project, and are checked there, beside the files that they import.
  {
    files: ['commands/scaffold/blank/**'],
    extends: [typescript.configs.disableTypeChecked],
    rules: { 'lanes/folder-order': 'off' },
  },
);
