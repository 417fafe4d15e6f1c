name: CI

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false

      - uses: actions/setup-node@v6
        with:
          node-version: 24
          package-manager-cache: false

      - name: Lint, test and benchmark
        run: bash .ci/run

      # Also after a failure, which the report may explain.
      - name: Show the benchmark summary
        if: ${{ !cancelled() && hashFiles('bench/out/summary.md') != '' }}
        run: cat bench/out/summary.md >> "$GITHUB_STEP_SUMMARY"

      - name: Upload the benchmark report
        if: ${{ !cancelled() && hashFiles('bench/out/results.json') != '' }}
        uses: actions/upload-artifact@v7
        with:
          name: benchmark-report
          path: bench/out
