"""The libraries that get bugs, and which of their code is about decoding and encoding."""

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from mutants import Mutant, cosmic_ray, profile_slips, stryker

ADAPTERS = Path(os.environ["ROOT"]) / "spec-tests/adapters"
VENV = ADAPTERS / "target/venv"


@dataclass
class Subject:
    """A library, and the files of it that are mutated."""

    name: str
    # Its folder in spec-tests/adapters.
    adapter: str
    # The name of its Python package. Without one it is the JavaScript library.
    package: str | None
    tool: Callable[[Path, str, str], Iterator[Mutant]]
    # For each file, the functions that are left out in Python, or the lines taken in JavaScript.
    files: dict[str, str]
    # How many mutants are drawn.
    sample: int


# Left out: what only other options or other entry points reach, accessors, and text for people.
FITDECODE = {
    "reader.py": """CrcCheck ErrorHandling __init__ __del__ __enter__ __exit__ close processor
        last_header last_timestamp file_id fit_file_index fit_files_count local_mesg_defs
        local_dev_types _keep_chunk""",
    "types.py": "FieldData is_base_type type_num",
    "processors.py": "StandardUnitsDataProcessor",
    "utils.py": """scrub_method_name get_mesg_type get_mesg_num get_mesg_field get_mesg_field_num
        get_field_type blocking_read""",
}

FIT_TOOL = {
    "base_type.py": "FieldType from_name is_integer is_signed_integer is_big",
    "compatibility.py": "project_header project_records project_segment project_document",
    "components.py": "registry_coverage",
    "data_message.py": """to_row get_field_by_name clear_field_by_id remove_field
        get_developer_field get_developer_field_by_name""",
    "definition_message.py": """to_row from_bytes remove_field remove_developer_field
        get_field_definition get_developer_field_definition""",
    "field.py": """__init__ from_field get_sub_field get_units get_base_type clear get_values
        set_values to_row ArrayType""",
    "field_definition.py": "from_bytes",
    "fit_file_builder.py": "add_all build calc_crc validate",
    "fit_file_header.py": "from_bytes __str__ ProfileVersion",
    "record.py": "from_bytes to_row",
    "sub_field.py": "__init__ add_component SubFieldResolution",
    "utils/crc.py": "",
    "wire/decoder.py": "_StreamSource _ByteSource decode_bytes",
    "wire/timestamp.py": "",
}

FIT_FILE_PARSER = {
    "binary.js": "21-49 54-288 368-761 773-803",
    "fit-parser.js": "73-215 263-273",
    "fit-encoder.js": "64-113 122-365",
}

SUBJECTS = [
    Subject("fitdecode", "fitdecode", "fitdecode", cosmic_ray, FITDECODE, 150),
    Subject("fit-tool", "fit-tool", "fit_tool", cosmic_ray, FIT_TOOL, 100),
    Subject("fit-file-parser", "fit-file-parser", None, stryker, FIT_FILE_PARSER, 100),
    Subject("profile", "fitdecode", "fitdecode", profile_slips, {"profile.py": ""}, 32),
]
