# SPDX-License-Identifier: GPL-3.0-or-later
name: CI
on: [push, pull_request]

jobs:
  debian:
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        release: [12, 13]
    container: debian:${{ matrix.release }}
    steps:
      - uses: actions/checkout@v4
      - run: .ci/run
