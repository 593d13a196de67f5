#!/usr/bin/env bash
# notices.sh OPTION...: prints the licence notices of the crates in a product. The options name the
# product, as for `cargo tree`. Each text is printed once, under the crates that have it.
set -euo pipefail
shopt -s nullglob nocaseglob

texts=$(mktemp -d)
trap 'rm -rf "$texts"' EXIT

# Macros and build scripts are not in the product. Our own crates are listed with a path.
crates=$(cargo tree --edges normal,no-proc-macro --prefix none --format '{p} {l}' "$@" |
    sed 's/ (\*)$//' | grep -v '^fitconform' | sort -u)

cat << END
This product contains Rust's standard library (MIT OR Apache-2.0, copyright The Rust Project
Contributors) and the crates below. Their source is on crates.io.

END
while read -r name version licence; do
    [ -n "$licence" ] || { echo "$name states no licence" >&2 && exit 1; }
    folders=("${CARGO_HOME:-$HOME/.cargo}"/registry/src/*/"$name-${version#v}")
    [ ${#folders[@]} -gt 0 ] || { echo "the source of $name is not in Cargo's cache" >&2 && exit 1; }
    has_text=
    for file in "${folders[0]}"/{licen[cs]e,unlicense,copying,copyright,notice}* "${folders[0]}"/licenses*/*; do
        [ -f "$file" ] || continue
        has_text=yes
        key=$(tr -d ' \t\r\n' < "$file" | cksum | tr ' ' -)
        cp "$file" "$texts/$key.text"
        echo "$name $version" >> "$texts/$key.crates"
    done
    echo "$name $version: $licence"
    [ -z "$has_text" ] || continue
    echo "    Its package has no licence file, so the standard text applies. Its manifest says:"
    awk '/^authors = /, /\]/ { print "    " $0 } /^repository = / { print "    " $0 }' "${folders[0]}/Cargo.toml"
done <<< "$crates"

for text in "$texts"/*.text; do
    printf '\n\n======== %s\n\n' "$(sort -u "${text%.text}.crates" | paste -s -d , - | sed 's/,/, /g')"
    cat "$text"
done
