#!/usr/bin/env bash
# Holds fitness·json against what we did not write: a JSON Schema validator, and real FIT files
# as fitdecode reads them.
# shellcheck source=ci/lib.sh
source "$(dirname "$0")/lib.sh"
need_python

out=$WORK/fitness-json
adapter=spec-tests/adapters/jsonschema
mkdir -p "$out/schemas"
for kind in workout guide route profile; do
    "$FITCONFORM" schema $kind -o "$out/schemas/$kind.json"
done
"$FITCONFORM" run --baseline $adapter/baseline.txt --format json \
    -- "$PYTHON" $adapter/adapter.py "$out/schemas" > "$out/jsonschema.json"
# A schema cannot state every clause, but it must never refuse a valid input.
"$PYTHON" - "$out/jsonschema.json" << 'END'
import json, sys
for case in json.load(open(sys.argv[1], encoding="utf-8"))["cases"]:
    if case["outcome"] == "fail" and case["failure"]["message"] != "the fault went unnoticed":
        sys.exit(f"the schemas refuse the valid input of {case['id']}")
END

need_shared
"$PYTHON" ci/fitness-json-conversion.py
