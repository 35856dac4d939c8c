name: CI
on: [push, pull_request]
permissions:
  contents: read
jobs:
  ci:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    container:
      image: python:3.11-bookworm
      options: --privileged # The Slurm and full-disk tests make namespaces of their own.
    env:
      # The real surveys may not be redistributed, so their tests are skipped here. A runner that holds them
      # should set BIRTHTIMING_DATA and drop this line.
      BIRTHTIMING_REQUIRE_DATA: ""
    steps:
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory '*'
      - run: bash .ci/run
