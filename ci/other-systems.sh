#!/usr/bin/env bash
# Compiles the workspace for Windows, macOS and Arm Linux, as far as `cargo check` goes.
# To run it there too, see ci/systems/run.
# shellcheck source=ci/systems/rust.sh
source "$(dirname "$0")/systems/rust.sh"

targets=("$WINDOWS" "$MACOS" "$ARM_LINUX")
need_oldest_rust "${targets[@]}"
cargo check --quiet --locked --workspace --all-features "${targets[@]/#/--target=}"
