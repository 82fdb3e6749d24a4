name: Release

on:
  push:
    tags: ['v[0-9]+.[0-9]+.[0-9]+']

permissions:
  contents: read

concurrency: release

jobs:
  test:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-node@v6
        with:
          node-version: 20
      - uses: mamba-org/setup-micromamba@v2
      - run: .ci/run

  # Apart from the tests, so that no library runs with a token that can write.
  move-major-tag:
    needs: test
    runs-on: ubuntu-latest
    permissions:
      contents: write # move the tag
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0
      - run: scripts/move-major-tag.sh "$GITHUB_REF_NAME"
