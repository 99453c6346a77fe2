"""Checks that a C header still has every prototype, constant and struct of an older one.

The hosts call only some of them. Usage: released_header.py OLD_HEADER NEW_HEADER
"""

import re
import sys
from pathlib import Path


def declarations(header: str) -> set[str]:
    code = re.sub(r"/\*.*?\*/", "", Path(header).read_text(), flags=re.DOTALL)
    code = " ".join(code.split())
    constants = re.findall(r"\bSW_\w+ = [^,} ]+", code)
    prototypes = re.findall(r"\w[\w *]*\([^()]*\);", code)
    structs = re.findall(r"struct \w+ \{.*?\}", code)
    assert constants and prototypes, f"{header} has changed its form"
    return {*constants, *prototypes, *structs}


old, new = map(declarations, sys.argv[1:])
print(f"{len(old)} declarations of the header compared")
sys.exit(
    "\n".join(f"the header has lost: {code}" for code in sorted(old - new)) or None
)
