"""write_seeds.py FOLDER: writes the seeds for fuzz_NAME.c to FOLDER/NAME.

Each seeds_*.py beside this file has a function seeds() that yields (NAME, bytes). It may import twicsim.
"""

import hashlib
import importlib
import shutil
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent


def main(folder: Path) -> None:
    sys.path.append(str(HERE.parent))
    targets = {source.stem.removeprefix("fuzz_") for source in HERE.glob("fuzz_*.c")}
    for target in targets:
        shutil.rmtree(folder / target, ignore_errors=True)
        (folder / target).mkdir(parents=True)
    for module in sorted(HERE.glob("seeds_*.py")):
        for name, data in importlib.import_module(module.stem).seeds():
            target = name.removeprefix("fuzz_")
            if target not in targets:
                sys.exit(f"{module.name} yields a seed for {target}, but there is no fuzz_{target}.c.")
            (folder / target / hashlib.sha1(data).hexdigest()).write_bytes(data)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
