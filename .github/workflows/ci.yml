# SPDX-License-Identifier: GPL-3.0-or-later
name: CI
on: [push, pull_request]

jobs:
  debian:
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        include:
          - { release: 12, command: .ci/run }
          # Each version of clang-format and clang-tidy has its own opinions, so only 12 lints.
          - { release: 13, command: scripts/sanitize --quick && scripts/test }
    container: debian:${{ matrix.release }}
    steps:
      - uses: actions/checkout@v4
      - run: ${{ matrix.command }}
