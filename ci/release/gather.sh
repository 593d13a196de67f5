#!/usr/bin/env bash
# Makes target/dist the files of a release: the site as an archive, and a checksum of each.
# shellcheck source=ci/release/lib.sh
source "$(dirname "$0")/lib.sh"

cd "$DIST"
tar -czf fitconform-site.tar.gz site
rm -r site
sha256sum fitconform* > SHA256SUMS
