#!/usr/bin/env bash
# Builds this system's binary, static on Linux and Windows, and packs it in target/dist.
# shellcheck source=ci/release/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=ci/action/released.sh
source ci/action/released.sh

host=$(rustc --version --verbose | sed -n 's/^host: //p')
flags=()
# With --target, the flag does not reach procedural macros, which cannot be static.
[[ $host == *-apple-* ]] || flags=(--config "target.$host.rustflags = ['-C', 'target-feature=+crt-static']")
cargo build --quiet --locked --package fitconform --bin fitconform --profile "$PROFILE" --target "$host" \
    ${flags[@]+"${flags[@]}"}

program=fitconform
[[ $host != *-windows-* ]] || program=fitconform.exe
built=$ROOT/target/$host/$PROFILE_FOLDER
if [[ $host == *-linux-* ]] && readelf --dynamic "$built/$program" | grep NEEDED; then
    fail "the binary needs the libraries above"
fi
# On its own system, it has to pass its own suite.
"$built/$program" generate fit-activity | "$built/$program" check --quiet -
"$built/$program" run --quiet --only fit.crc -- "$built/$program" adapter

bash ci/release/notices.sh --package fitconform > "$built/$NOTICES"
if [[ $host == *-linux-gnu ]]; then
    printf '\n\n======== glibc\n\nThe GNU C Library is linked in, under the LGPL, version 2.1 or later. Its source is at\n%s\n' \
        "https://sourceware.org/glibc. To link another copy, build fitconform from its source." >> "$built/$NOTICES"
fi
tar -czf - LICENSE-APACHE LICENSE-MIT -C "$built" "$NOTICES" "$program" > "$DIST/$(archive_name)"
