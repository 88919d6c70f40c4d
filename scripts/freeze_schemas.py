"""Copies each schema into schemas/released/, where the tests hold later versions to it."""

import argparse
import json
import shutil
from pathlib import Path

SCHEMAS = Path(__file__).resolve().parents[1] / "schemas"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--replace",
        action="store_true",
        help="overwrite copies of the same id: only for versions that nobody has run yet",
    )
    replace = parser.parse_args().replace
    (SCHEMAS / "released").mkdir(exist_ok=True)
    for schema in sorted(SCHEMAS.glob("*.avsc")):
        schema_id = json.loads(schema.read_bytes())["schema_id"]
        frozen = SCHEMAS / "released" / f"{schema.stem}.{schema_id}.avsc"
        if not frozen.exists() or (replace and frozen.read_bytes() != schema.read_bytes()):
            shutil.copyfile(schema, frozen)
            print(f"froze {frozen.name}")


if __name__ == "__main__":
    main()
