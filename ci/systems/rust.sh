# One toolchain for every build for another system: the oldest Rust that we support. They share its
# download, and its compiled macros and build scripts. Source it.
# shellcheck shell=bash disable=SC2034
FITCONFORM=${FITCONFORM:-unused}
# shellcheck source=ci/lib.sh
source "$(dirname "${BASH_SOURCE[0]}")/../lib.sh"

OLDEST_RUST=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
CROSS_BUILDS=$WORK/msrv
WASM=wasm32-unknown-unknown
WINDOWS=x86_64-pc-windows-msvc
MACOS=x86_64-apple-darwin
ARM_LINUX=aarch64-unknown-linux-gnu

# rust_has PART...: a part is a target, or `src` for the source of the standard library.
rust_has() {
    local part sysroot
    sysroot=$(rustc --print sysroot 2> /dev/null) || return 1
    for part; do
        [ -d "$sysroot/lib/rustlib/$part" ] || return 1
    done
}

# use_oldest_rust PART...: from rustup if it has these parts, or else from conda-forge. It fails if
# there is neither.
use_oldest_rust() {
    local toolchain
    toolchain=$(rustup toolchain list 2> /dev/null | grep -m1 -o "^${OLDEST_RUST}[^ ]*") || true
    if [ -n "$toolchain" ] && RUSTUP_TOOLCHAIN=$toolchain rust_has "$@"; then
        export RUSTUP_TOOLCHAIN=$toolchain
    else
        use_conda_rust "$@" || return 1
    fi
    # Nothing is built twice there, so the data for rebuilding would only cost time.
    export CARGO_TARGET_DIR=$CROSS_BUILDS CARGO_INCREMENTAL=0
    rustc --version | grep -qF "rustc $OLDEST_RUST."
}

use_conda_rust() {
    local prefix=$WORK/rust-$OLDEST_RUST action=install part packages=()
    if [ ! -x "$prefix/bin/rustc" ] || ! PATH=$prefix/bin:$PATH rust_has "$@"; then
        command -v micromamba > /dev/null || return 1
        [ -d "$prefix/conda-meta" ] || action=create
        for part in "$(rustc --print host-tuple)" "$@"; do
            [ "$part" = src ] || part=std-$part
            packages+=("rust-$part=$OLDEST_RUST.0")
        done
        # Its dependencies are a C compiler and a sysroot, and the machine has its own.
        micromamba "$action" --yes --quiet --no-deps --prefix "$prefix" --channel conda-forge \
            "rust=$OLDEST_RUST.0" "${packages[@]}" || exit 1
    fi
    PATH=$prefix/bin:$PATH
}

need_oldest_rust() {
    use_oldest_rust "$@" || skip "it needs micromamba, or Rust $OLDEST_RUST from rustup with: $*"
}

# Any Rust with the target will do, so a release gets the newest.
use_rust_for_wasm() {
    rust_has $WASM || use_oldest_rust $WASM
}
