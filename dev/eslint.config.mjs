import { defineConfig } from 'eslint/config';
import typescript from 'typescript-eslint';
import project from '../eslint.config.mjs';

// The maintainers' tests, and the projects that they assemble, are linted without type information.
export default defineConfig(project, {
  files: ['tests/**', 'lab/**', 'dokuwiki/project/**', 'bench/projects/**', 'scaffold/blank/**'],
  extends: [typescript.configs.disableTypeChecked],
  rules: {
    'no-restricted-imports': 'off',
    'playwright/expect-expect': ['error', { assertFunctionPatterns: ['^expect', '^assert$'] }],
    'playwright/no-conditional-in-test': 'off',
    'playwright/no-conditional-expect': 'off',
  },
});
