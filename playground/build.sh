#!/usr/bin/env bash
# Builds the page into playground/dist. docs/playground.md says what it needs.
set -euo pipefail
cd "$(dirname "$0")"

[ node_modules/.package-lock.json -nt package-lock.json ] || npm ci --no-audit --no-fund --ignore-scripts
scripts/cargo.sh build --release
mkdir -p dist
cp engine/target/wasm32-unknown-unknown/release/subrow_playground.wasm dist/engine.wasm
npm run --silent bundle
