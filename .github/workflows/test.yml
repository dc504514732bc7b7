name: test

on:
  push:
    branches: [main]
  pull_request:
  schedule:
    - cron: "0 5 * * 1" # weekly, since libraries change when we do not

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.13"]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - run: make test
      - run: scripts/check_wheel.sh

  # With no lock file, as `pip install .` does: it shows a new release of a library that breaks us.
  newest:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.x"
      - run: make test LOCKED=

  # As docs/teaching.md installs it, with no make, and then what a class does with it.
  classroom:
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    defaults:
      run:
        shell: bash # which stops at the first command that fails
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - run: python -m pip install --constraint requirements.lock ".[teach]" pytest
      - name: Use the installed package
        working-directory: ${{ runner.temp }}
        run: |
          rrap init class --student
          rrap solve class/examples/cooling_loop.toml --out front.csv
          rrap reproduce --only 03 -p problems series,bridge -p runs 2 -p generations 50
          python -m papermill class/01_formulation.ipynb 01.ipynb
          python -m papermill class/02_algorithms.ipynb 02.ipynb
      - run: python -m pytest tests/homework tests/cli/test_init.py tests/notebook/test_explore.py
