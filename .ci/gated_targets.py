"""From `cargo metadata`, prints the options for the tests that need the build with all features."""

import json
import re
import sys
from pathlib import Path

# The other builds in .ci/run have these on.
TESTED_ELSEWHERE = {"parallel", "ndarray", "approx"}


def features_named_in(root: Path) -> set[str]:
    modules = root.parent if root.name == "main.rs" else root.with_suffix("")
    text = "".join(path.read_text() for path in [root, *modules.rglob("*.rs")])
    return set(re.findall(r'feature = "([\w-]+)"', text))


for package in json.load(sys.stdin)["packages"]:
    for target in package["targets"]:
        [kind, *_] = target["kind"]
        if target["test"] and kind != "lib":
            named = features_named_in(Path(target["src_path"]))
            if target.get("required-features") or named - TESTED_ELSEWHERE:
                print(f"--{kind} {target['name']}")
