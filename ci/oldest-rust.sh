#!/usr/bin/env bash
# Compiles the workspace with the oldest Rust that it claims to support, and the library for
# WebAssembly, where it must need no terminal and no process.
# shellcheck source=ci/systems/rust.sh
source "$(dirname "$0")/systems/rust.sh"

grep -q "Rust $OLDEST_RUST or later" README.md || { echo "the README names another Rust" >&2 && exit 1; }
need_oldest_rust $ARM_LINUX $WASM

# Linux on Arm has all the code that Linux on x86-64 has, and ci/other-systems.sh reuses the result.
cargo check --quiet --locked --workspace --all-features --target $ARM_LINUX
library=(--locked --package fitconform --no-default-features)
cargo check --quiet "${library[@]}" --target $WASM
cargo check --quiet "${library[@]}" --features generators --target $WASM

crates=$(cargo tree "${library[@]}" --edges normal --prefix none)
if grep -E '^(clap|anstream|anstyle|indicatif|ctrlc|process-wrap|tempfile|walkdir)' <<< "$crates"; then
    echo "the library without features depends on the crates above" >&2 && exit 1
fi
# The library's own modules may not reach for files or processes either.
if grep -rnE 'std::(fs|process|env|net)|\b(e?println|stdin|stdout|stderr)[!(]' \
    spec-tests/cli/src/{archive,check,mangling,render,detect.rs,verdict.rs}; then
    echo "the lines above belong to the command line" >&2 && exit 1
fi
