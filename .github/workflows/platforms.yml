# Tests nerode on a real machine of each kind, and tries the files of a release there. It publishes nothing.
name: platforms
on: [push, pull_request]
permissions:
  contents: read

jobs:
  native:
    strategy:
      fail-fast: false
      matrix:
        runner: [ubuntu-24.04, ubuntu-24.04-arm, windows-2025, macos-15]
    runs-on: ${{ matrix.runner }}
    defaults:
      run:
        shell: bash
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.95 --profile minimal && rustup default 1.95
      - run: cargo test --locked --all-features --no-fail-fast
      - run: packaging/release "$(rustc --print host-tuple)"
      - run: packaging/try
