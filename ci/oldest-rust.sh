#!/usr/bin/env bash
# Compiles the workspace with the oldest Rust that it claims to support, and the library for
# WebAssembly, where it must need no terminal and no process.
FITCONFORM=unused
# shellcheck source=ci/lib.sh
source "$(dirname "$0")/lib.sh"

version=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
grep -q "Rust $version or later" README.md || { echo "the README names another Rust" >&2 && exit 1; }
wasm=wasm32-unknown-unknown

if rustup toolchain list 2> /dev/null | grep -q "^$version" &&
    rustup target list --installed --toolchain "$version" | grep -q $wasm; then
    export RUSTUP_TOOLCHAIN=$version
else
    prefix=$WORK/rust-$version
    if [ ! -x "$prefix/bin/cargo" ]; then
        command -v micromamba > /dev/null ||
            skip "it needs micromamba, or \`rustup toolchain install $version --target $wasm\`"
        micromamba create --yes --quiet --prefix "$prefix" --channel conda-forge \
            "rust=$version.0" "rust-std-$wasm=$version.0"
    fi
    PATH=$prefix/bin:$PATH
fi
rustc --version | grep -F "rustc $version."

export CARGO_TARGET_DIR=$WORK/msrv
cargo check --quiet --locked --workspace --all-features
library=(--locked --package fitconform --no-default-features)
cargo check --quiet "${library[@]}" --target $wasm
cargo check --quiet "${library[@]}" --features generators --target $wasm

crates=$(cargo tree "${library[@]}" --edges normal --prefix none)
if grep -E '^(clap|anstream|anstyle|indicatif|ctrlc|process-wrap|tempfile|walkdir)' <<< "$crates"; then
    echo "the library without features depends on the crates above" >&2 && exit 1
fi
# The library's own modules may not reach for files or processes either.
if grep -rnE 'std::(fs|process|env|net)|\b(e?println|stdin|stdout|stderr)[!(]' \
    spec-tests/cli/src/{archive,check,mangling,render,detect.rs,verdict.rs}; then
    echo "the lines above belong to the command line" >&2 && exit 1
fi
