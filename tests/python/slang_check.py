"""Elaborates design folders with slang, a Verilog front end that shares nothing with the others.

Usage: slang_check.py FOLDER...  Exits 1 on any error or warning.
"""

import json
import sys
from pathlib import Path

from pyslang.driver import CommandLineOptions, Driver

# slang's default warnings and those of -Wextra, with the ones on widths.
OPTIONS = "-Wextra -Wwidth-trunc -Wwidth-expand -Wport-width-trunc -Wport-width-expand -Werror"


def is_clean(manifest: Path) -> bool:
    files = json.loads(manifest.read_text())["files"]
    driver = Driver()
    driver.addStandardArgs()
    for name in files:
        if name.endswith((".v", ".sv")):
            driver.sourceLoader.addFiles(str(manifest.parent / name))
    return bool(
        driver.parseCommandLine(f"slang {OPTIONS}", CommandLineOptions())
        and driver.processOptions()
        and driver.parseAllSources()
        and driver.runFullCompilation(quiet=True)
    )


def main() -> int:
    status = 0
    for folder in sys.argv[1:]:
        (manifest,) = Path(folder).glob("*.json")
        if is_clean(manifest):
            print(f"{folder}: clean", flush=True)
        else:
            status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
