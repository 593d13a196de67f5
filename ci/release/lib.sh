# What the scripts that build releases share. Source it.
# shellcheck shell=bash disable=SC2034
FITCONFORM=${FITCONFORM:-unused}
# shellcheck source=ci/lib.sh
source "$(dirname "${BASH_SOURCE[0]}")/../lib.sh"

# Where the products go, and with which of Cargo's profiles they are built: release or dev.
DIST=${DIST:-$ROOT/target/dist}
PROFILE=${PROFILE:-release}
PROFILE_FOLDER=${PROFILE/#dev/debug}
VERSION=$(sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
mkdir -p "$DIST"

# A release that cannot be built has failed.
fail() {
    echo "$0: $1" >&2
    exit 1
}

has_std() {
    local target
    for target; do
        [ -d "$(rustc --print target-libdir --target "$target")" ] || return 1
    done
}

# use_rust_for FOLDER VERSION TARGET...: keeps the installed Rust if it has these targets, or else
# puts one from conda-forge on the PATH. It fails if there is neither.
use_rust_for() {
    local prefix=$WORK/$1 version=$2 target packages=()
    shift 2
    has_std "$@" && return
    if [ ! -x "$prefix/bin/cargo" ]; then
        command -v micromamba > /dev/null || return 1
        for target; do packages+=("rust-std-$target=$version"); done
        micromamba create --yes --quiet --prefix "$prefix" --channel conda-forge \
            "rust=$version" "${packages[@]}" || fail "cannot install Rust $version"
    fi
    PATH=$prefix/bin:$PATH
}

# The toolchain of ci/oldest-rust.sh.
use_rust_for_wasm() {
    local oldest
    oldest=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
    use_rust_for "rust-$oldest" "$oldest.0" wasm32-unknown-unknown
}

CROSS_RUST=1.94.0
CROSS_TARGETS=(x86_64-pc-windows-msvc aarch64-apple-darwin aarch64-unknown-linux-gnu)
use_cross_rust() {
    use_rust_for rust-cross $CROSS_RUST "${CROSS_TARGETS[@]}" ||
        skip "it needs micromamba, or \`rustup target add ${CROSS_TARGETS[*]}\`"
}

# venv_with FOLDER PACKAGE...: prints the folder of that environment's programs.
venv_with() {
    local programs=$1/bin
    [ -d "$1" ] || "$(command -v python3 || command -v python)" -m venv "$1" || return
    [ -d "$programs" ] || programs=$1/Scripts
    "$programs/python" -m pip install --quiet --disable-pip-version-check "${@:2}" >&2 || return
    echo "$programs"
}
