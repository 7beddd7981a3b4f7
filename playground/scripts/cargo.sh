#!/usr/bin/env bash
# Runs cargo on the engine, for WebAssembly, with the first toolchain that can. docs/playground.md lists them.
set -euo pipefail
cd "$(dirname "$0")/.."

target=wasm32-unknown-unknown
conda=$PWD/.toolchain

has_target() {
  local libraries
  libraries=$("$1" --print target-libdir --target $target 2>/dev/null) && [ -d "$libraries" ]
}

use_conda() {
  has_target "$conda/bin/rustc" && export PATH=$conda/bin:$PATH RUSTC=$conda/bin/rustc
}

# Debian's compiler has the source of the standard library, and no build of it for this target.
use_debian() {
  local linker
  [ -d "$(/usr/bin/rustc --print sysroot 2>/dev/null)/lib/rustlib/src/rust/library" ] &&
    linker=$(compgen -c wasm-ld | sort -V | tail -n 1) &&
    export PATH=/usr/bin:$PATH RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 CARGO_UNSTABLE_BUILD_STD=std,panic_abort \
      CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER="$linker"
}

add_with_rustup() {
  command -v rustup >/dev/null && rustup target add $target && has_target "${RUSTC:-rustc}"
}

add_with_micromamba() {
  command -v micromamba >/dev/null &&
    micromamba create --yes --quiet --prefix "$conda" --override-channels --channel conda-forge rust rust-std-$target &&
    use_conda
}

if ! { has_target "${RUSTC:-rustc}" || use_conda || use_debian || add_with_rustup || add_with_micromamba; }; then
  echo "error: no Rust toolchain here can build for $target. docs/playground.md has three ways to get one." >&2
  exit 1
fi

cd engine
CARGO_BUILD_TARGET=$target CARGO_TARGET_DIR=target exec cargo "$@"
