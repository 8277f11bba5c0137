name: CI

on:
  push:
    branches: [main]
  pull_request:
  workflow_call:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    # The interop tests are written for Debian 12's builds of Apache's implementations.
    container:
      image: node:20-bookworm
      options: --init
    steps:
      - uses: actions/checkout@v4
        with:
          path: avrokit
          fetch-depth: 0
      - uses: actions/checkout@v4
        with:
          repository: apache/avro
          ref: 87212a6d47247a30dff247d16386d722c56d4390
          path: data/apache-avro
      - uses: actions/checkout@v4
        with:
          repository: apache/arrow-testing
          path: data/arrow-testing
          fetch-depth: 0
      - run: git -C data/arrow-testing checkout 9cfebfef
      - run: AVRO_TEST_DATA="$PWD/data" bash avrokit/.ci/run
