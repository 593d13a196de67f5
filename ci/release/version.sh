#!/usr/bin/env bash
# version.sh [TAG]: fails unless the crates, the wheel, the npm package and the tag have one version.
# shellcheck source=ci/release/lib.sh
source "$(dirname "$0")/lib.sh"

grep -qxF "version = \"$VERSION\"" bindings/Cargo.toml || fail "bindings/Cargo.toml is not $VERSION"
grep -qF "\"version\": \"$VERSION\"" bindings/web/package.json || fail "the npm package is not $VERSION"
[ "${1:-v$VERSION}" = "v$VERSION" ] || fail "the tag is $1, but the version is $VERSION"
