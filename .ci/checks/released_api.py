"""Compares the public interface of two versions of the crate, as one rustdoc has drawn them.

Usage: released_api.py OLD_PAGES OLD_MANIFEST NEW_PAGES NEW_MANIFEST

It errs on the strict side: a signature must stay as it is written, apart from the names of its
parameters and a new `const`. The version numbers excuse nothing.
"""

import html
import re
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path

UNSTABLE_TRAITS = re.compile(r"\b(Freeze|UnsafeUnpin|StructuralPartialEq) for ")


def plain(markup: str) -> str:
    """Code without its markup, and without what depends on where rustdoc broke its lines."""
    markup = re.sub(r'<div class="where">', " ", markup)
    markup = re.sub(r'<a [^>]*class="tooltip".*?</a>|<summary.*?</summary>', "", markup)
    code = " ".join(html.unescape(re.sub(r"<[^>]*>", "", markup)).split())
    code = re.sub(r"\( ", "(", re.sub(r",? ?(\)|$)", r"\1", code))
    return re.sub(r"(?<=[(,]) ?(mut )?[a-z_]\w*: ", "", code) if "fn " in code else code


def declaration(code: str) -> str:
    """The whole of a type that users can build or match, and the head of one that may grow."""
    if (
        re.match(r"#\[non_exhaustive]|pub (unsafe )?trait", code)
        or "/* private" in code
    ):
        return re.split(r" \{|\(/\*", code)[0].rstrip(",")
    return re.sub(r"(#\[non_exhaustive] \w+) \{.*?\}", r"\1", code)


def offers(page: str) -> Iterator[str]:
    """What users can rely on. None of it may go."""
    for code in re.findall(r'<pre class="rust item-decl">(.*?)</pre>', page, re.DOTALL):
        yield declaration(plain(code))
    for code in re.findall(r'id="reexport\.[^>]*>(.*?)</code>', page):
        yield plain(code)
    for name, code in re.findall(
        r'id="(structfield\.\w+|variant\.\w+\.field\.\w+)".*?<code>(.*?)</code>', page
    ):
        yield f"{name} is {plain(code)}"
    block = ""
    for markup in re.findall(r'class="code-header">(.*?)</h[34]>', page, re.DOTALL):
        code = plain(markup)
        if re.match(r"(unsafe )?impl\b", code):
            block = code
            if " for " in code and "!" not in code and not UNSTABLE_TRAITS.search(code):
                yield code
        elif " for " not in block or code.startswith("type "):
            yield f"{block} {{ {code} }}" if block else code


def demands(page: str) -> Iterator[str]:
    """What a trait asks of those who implement or use it. None of it may be new."""
    if 'id="dyn-compatibility"' in page:
        yield "that it is not used as `dyn`"
    if not re.search(r"pub trait [^{]*\bSealed\b", plain(page)):
        for section in re.findall(
            r'<h2 id="required-.*?(?=<h2 id=|$)', page, re.DOTALL
        ):
            yield from re.findall(r'<section id="\w+\.(\w+)"', section)


def read_page(path: Path) -> str:
    """Blanket implementations are those of other crates."""
    return path.read_text().split('id="blanket-implementations"')[0]


def api_breaks(old_pages: Path, new_pages: Path) -> Iterator[str]:
    compared = 0
    for path in sorted(old_pages.rglob("*.html")):
        name, old = path.relative_to(old_pages), read_page(path)
        # Pages that only redirect, from the paths of private modules, offer nothing.
        offered = set(offers(old))
        if not offered:
            continue
        compared += len(offered)
        if not (new_pages / name).exists():
            yield f"{name} is gone"
            continue
        new = read_page(new_pages / name)
        kept = set(offers(new))
        kept |= {code.replace("const fn", "fn") for code in kept}
        yield from (f"{name} has lost: {code}" for code in sorted(offered - kept))
        added = set(demands(new)) - set(demands(old))
        yield from (f"{name} now requires {what}" for what in sorted(added))
    print(f"{compared} declarations compared")
    assert compared > 1000, "rustdoc's pages have changed their form"


def feature_breaks(old_manifest: Path, new_manifest: Path) -> Iterator[str]:
    old, new = (
        tomllib.loads(path.read_text())["features"]
        for path in [old_manifest, new_manifest]
    )
    for feature, enabled in old.items():
        if feature not in new:
            yield f"the feature {feature} is gone"
        elif lost := (set(enabled) & set(old)) - set(new[feature]):
            yield f"the feature {feature} no longer enables {sorted(lost)}"


if __name__ == "__main__":
    old_pages, old_manifest, new_pages, new_manifest = map(Path, sys.argv[1:])
    breaks = [
        *api_breaks(old_pages, new_pages),
        *feature_breaks(old_manifest, new_manifest),
    ]
    sys.exit("\n".join(breaks) or None)
