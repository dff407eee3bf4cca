# The checks of playwright-lanes itself. The package and the projects that it creates do not get this file.
name: Checks

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:
  # For Playwright's next release. See the job `engine`.
  schedule:
    - cron: '23 4 * * 1'

permissions:
  contents: read

jobs:
  # The engine's tests need Linux: they use apt, signals to process groups and shell scripts.
  # They run as root on Debian, where the check installs Redis and DokuWiki by itself.
  engine:
    runs-on: ubuntu-latest
    container:
      image: node:20-bookworm
      # Some tests kill a run, and something must then collect its child processes.
      options: --init --ipc=host
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v7
        with:
          # The tests of upgrading check out earlier releases.
          fetch-depth: 0
      # The checkout belongs to the runner's user, and git refuses that as root.
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: npm ci
      # The doctor tries Playwright's undocumented behaviours only on a version that is newer than the tested one.
      # After that the version counts as tested, so that no test meets the notice about it.
      - name: Try Playwright's next release
        if: github.event_name == 'schedule'
        run: |
          npm install --save-dev --save-exact @playwright/test@next
          npm run doctor
          minor=$(node -p "require('@playwright/test/package.json').version.split('.', 2).join('.')")
          sed -i "s/TESTED_PLAYWRIGHT = '.*'/TESTED_PLAYWRIGHT = '$minor'/" lib/playwright/version.ts
      - run: npm run check -- --full

  # All that can run on every system. The engine's tests are not among it.
  examples:
    if: github.event_name != 'schedule'
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        node: [20, 24]
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-node@v7
        with:
          node-version: ${{ matrix.node }}
          cache: npm
      - run: npm ci
      - run: npm run setup
      - run: npm run lint
      - run: npm run types
      - run: npm run doctor
      - name: Run the examples with created users
        run: npx playwright test --workers=3 --retries=0
      - name: Run examples with fewer accounts than workers
        run: npx playwright test saved-view api.spec --workers=3 --retries=0
        env:
          ACCOUNTS: '[{"username":"customer1","password":"demo-password","role":"customer"}]'
      - name: Change state files while another process reads them
        run: npx tsx dev/windows/busy-files.ts
