# What the scripts that build releases share. Source it.
# shellcheck shell=bash disable=SC2034
# shellcheck source=ci/systems/rust.sh
source "$(dirname "${BASH_SOURCE[0]}")/../systems/rust.sh"

# Where the products go, and with which of Cargo's profiles they are built: release or dev.
DIST=${DIST:-$ROOT/target/dist}
PROFILE=${PROFILE:-release}
PROFILE_FOLDER=${PROFILE/#dev/debug}
VERSION=$(sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
NOTICES=LICENSE-THIRD-PARTY
mkdir -p "$DIST"

# A release that cannot be built has failed.
fail() {
    echo "$0: $1" >&2
    exit 1
}

# venv_with FOLDER PACKAGE...: prints the folder of that environment's programs.
venv_with() {
    local programs=$1/bin
    [ -d "$1" ] || "$(command -v python3 || command -v python)" -m venv "$1" || return
    [ -d "$programs" ] || programs=$1/Scripts
    "$programs/python" -m pip install --quiet --disable-pip-version-check "${@:2}" >&2 || return
    echo "$programs"
}
