#!/usr/bin/env bash
# Builds the wheel for this system in target/dist. With --portable, a Linux wheel is linked by Zig
# against glibc 2.17, so that it installs on old systems too.
# shellcheck source=ci/release/lib.sh
source "$(dirname "$0")/lib.sh"

tools=(maturin==1.16.0)
options=()
if [ "${1:-}" = --portable ] && [ "$(uname)" = Linux ]; then
    tools+=(ziglang)
    options+=(--zig --compatibility manylinux2014)
fi
programs=$(venv_with "$WORK/maturin" "${tools[@]}")
# maturin takes licence files only from the package's folder.
trap 'rm -f "bindings/python/$NOTICES"' EXIT
bash ci/release/notices.sh --manifest-path bindings/python/Cargo.toml > "bindings/python/$NOTICES"
PATH=$programs:$PATH maturin build --quiet --manifest-path bindings/python/Cargo.toml \
    --profile "$PROFILE" --target-dir target --out "$DIST" ${options[@]+"${options[@]}"}
