name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    name: Python ${{ matrix.python }}, engines from ${{ matrix.engines }}
    runs-on: ubuntu-latest
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        include:
          - {python: "3.11", engines: apt, targets: lint docs test test-slow}
          # Without Singular and FORM on PATH, make installs their newer wheels.
          - {python: "3.14", engines: wheels, targets: test}
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # The benchmarks and the packaging test use the history.
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
          cache: pip
      - if: matrix.engines == 'apt'
        run: |
          sudo apt-get update
          sudo apt-get install -y --no-install-recommends \
            singular-ui singular-data singular-modules form zsh
      - run: make ${{ matrix.targets }} PYTHON=python
