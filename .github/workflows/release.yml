# Tests every change on three systems. A tag such as v0.3.0 also builds what users download, as a draft release, and
# publishes the app as a page.
name: Test and release

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

env:
  # A newer Rust brings new lints, and another form of rustdoc's JSON for the interface check.
  RUSTUP_TOOLCHAIN: 1.95.0

defaults:
  run:
    shell: bash

jobs:
  every-check:
    runs-on: ubuntu-latest
    # Ubuntu has no Chromium or Firefox of its own that apt can install.
    container: rust:1.95.0-trixie
    steps:
      - run: apt-get update -qq && apt-get install -y -qq python3-venv
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: .ci/run
        env:
          # Before a release, each browser test is run in every pair of browser and host.
          EPI_ONLY: ${{ github.ref_type == 'tag' && 'all' || '' }}

  test:
    strategy:
      fail-fast: false
      matrix:
        system: [macos-latest, windows-latest]
    runs-on: ${{ matrix.system }}
    steps:
      # Stored results are compared byte by byte, and each crate links to the licences.
      - run: git config --global core.autocrlf false && git config --global core.symlinks true
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: rustup toolchain install --no-self-update --profile minimal "$RUSTUP_TOOLCHAIN"
      - run: cargo test --locked --workspace
      - run: pip install --requirement .ci/requirements.txt . && pytest -q

  tag:
    if: github.ref_type == 'tag'
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - name: The tag names the version
        run: grep -qxF "version = \"${GITHUB_REF_NAME#v}\"" Cargo.toml

  build:
    needs: [every-check, test, tag]
    strategy:
      matrix:
        include:
          - { system: ubuntu-latest, name: linux-x86_64 }
          - { system: macos-latest, name: macos-arm64 }
          - { system: windows-latest, name: windows-x86_64 }
    runs-on: ${{ matrix.system }}
    steps:
      - run: git config --global core.autocrlf false && git config --global core.symlinks true
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: rustup toolchain install --no-self-update --profile minimal "$RUSTUP_TOOLCHAIN"
      - name: The command and the wheel
        run: .ci/package "epi-$GITHUB_REF_NAME-${{ matrix.name }}"
      - name: The app's page
        if: runner.os == 'Linux'
        run: |
          rustup target add wasm32-unknown-unknown
          cargo xtask page --out dist/epi.html
          mkdir site
          cp dist/epi.html site/index.html
      - uses: actions/upload-pages-artifact@v3
        if: runner.os == 'Linux'
        with:
          path: site
      - uses: actions/upload-artifact@v4
        with:
          name: dist-${{ matrix.name }}
          path: dist

  draft:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          pattern: dist-*
          merge-multiple: true
          path: dist
      - run: gh release create "$GITHUB_REF_NAME" dist/* --draft --verify-tag --repo "$GITHUB_REPOSITORY"
        env:
          GH_TOKEN: ${{ github.token }}

  page:
    needs: draft
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v4
