#!/usr/bin/env bash
# Checks that the clause pages are current, that links lead somewhere, and that the README's first
# example prints what it shows. With --write it rewrites the clause pages first.
# shellcheck source=ci/lib.sh
source "$(dirname "$0")/lib.sh"

for format in fit json dot; do
    page=docs/clauses-$format.md
    "$FITCONFORM" clauses --format markdown $format > "$WORK/clauses.md"
    if [ "${1:-}" = --write ]; then cp "$WORK/clauses.md" $page; fi
    diff -u $page "$WORK/clauses.md" || { echo "$page is stale; run $0 --write" >&2 && exit 1; }
done

need_python
"$PYTHON" ci/evidence_figures.py "$@"
"$PYTHON" ci/docs.py
