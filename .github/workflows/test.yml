name: test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  # The README's command, on each system. A test that lacks a reference tool skips.
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-go@v5
        with:
          go-version-file: go.mod
      - run: env -u CI go test ./...
        shell: bash

  # Every check, with the reference tools from Debian.
  all-checks:
    runs-on: ubuntu-latest
    container: golang:1.26-bookworm
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v4
      - run: apt-get update -qq && apt-get install -qq -y --no-install-recommends python3-pip
      - run: bash .ci/run
        env:
          GOFLAGS: -buildvcs=false
