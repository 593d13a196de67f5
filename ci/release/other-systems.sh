#!/usr/bin/env bash
# Compiles the command for Windows, macOS and Arm Linux, as far as `cargo check` goes.
# shellcheck source=ci/release/lib.sh
source "$(dirname "$0")/lib.sh"

use_cross_rust
CARGO_INCREMENTAL=0 cargo check --quiet --locked --package fitconform --target-dir "$WORK/cross" \
    "${CROSS_TARGETS[@]/#/--target=}"
