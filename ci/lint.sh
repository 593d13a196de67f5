#!/usr/bin/env bash
# Formatters and linters on all code, type checkers on source, and rustdoc.
FITCONFORM=unused
# shellcheck source=ci/lib.sh
source "$(dirname "$0")/lib.sh"

for manifest in Cargo.toml {bench,bindings,fuzz,spec-tests/adapters}/Cargo.toml; do
    cargo fmt --all --check --manifest-path "$manifest"
    cargo clippy --quiet --locked --workspace --all-targets --all-features --manifest-path "$manifest" \
        --target-dir target -- --deny warnings
done
cp Cargo.lock ci/mutants
cargo fmt --check --manifest-path ci/mutants/Cargo.toml -p switch -p plant -p judge
cargo clippy --quiet --manifest-path ci/mutants/Cargo.toml --target-dir target -- --deny warnings
RUSTDOCFLAGS="--deny warnings" cargo doc --quiet --locked --workspace --no-deps --all-features

need_python
mapfile -t python < <(git ls-files '*.py')
"$PYTHON" -m ruff check --quiet --config ci/ruff.toml "${python[@]}"
"$PYTHON" -m ruff format --quiet --check --config ci/ruff.toml "${python[@]}"
# One at a time, since several scripts have the same name.
for file in "${python[@]}"; do
    "$PYTHON" -m mypy --no-error-summary --cache-dir "$WORK/mypy" --ignore-missing-imports \
        --follow-imports silent --disallow-untyped-defs "$file"
done

need_node
for lock in $(git ls-files '*package-lock.json'); do npm_install "$(dirname "$lock")"; done
mapfile -t scripts < <(git ls-files '*.js' '*.mjs' '*.cjs')
ci/node_modules/.bin/eslint --config ci/eslint.config.js "${scripts[@]}"
ci/node_modules/.bin/tsc --noEmit --allowJs --checkJs --strict --skipLibCheck --target es2023 \
    --module nodenext --typeRoots ci/node_modules/@types --types node "${scripts[@]}"
