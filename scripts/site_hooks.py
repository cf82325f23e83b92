"""What the manual needs of MkDocs beyond its options. Under `strict`, each warning here fails the build."""

import html
import logging
import re
from pathlib import Path

from latex2mathml.converter import convert
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

CHECKOUT = Path(__file__).resolve().parents[1]
DOCS = CHECKOUT / "docs"

_LINK_OUT_OF_DOCS = re.compile(r"\[([^\]]+)\]\(\.\./([^)#]*)[^)]*\)")
_RELATIVE_LINK = re.compile(r"\]\((?!\w+:)([^)#]+)#?([^)]*)\)")
_FORMULA = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)
_log = logging.getLogger("mkdocs.hooks")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """The site has a copy, as text, of each source file that a page links to."""
    pages = files.documentation_pages()
    for path in sorted({path for page in pages for _, path in _LINK_OUT_OF_DOCS.findall(page.content_string)}):
        if (CHECKOUT / path).is_file():
            # Without a byte order mark, a browser guesses the encoding of plain text.
            files.append(
                File.generated(config, _copy_of(path), content="\ufeff" + (CHECKOUT / path).read_text("utf-8"))
            )
    return files


def on_page_markdown(markdown: str, **_: object) -> str:
    """A link to a file goes to that copy, where MkDocs checks it. A folder has no copy, so its link becomes text."""
    return _LINK_OUT_OF_DOCS.sub(
        lambda link: link[1] if (CHECKOUT / link[2]).is_dir() else f"[{link[1]}]({_copy_of(link[2])})", markdown
    )


def on_page_content(content: str, page: Page, **_: object) -> str:
    """Formulas become MathML, which a browser sets without a script."""

    def mathml(formula: re.Match[str]) -> str:
        # GitHub's TeX has `aligned`, and escapes inside \text. The converter has neither.
        tex = html.unescape(formula[2]).replace("{aligned}", "{align*}")
        markup = re.sub(r"\\([_&%$])", r"\1", convert(tex, display="block" if formula[1] == "div" else "inline"))
        if unknown := re.findall(r"\\\w+|<mi>&</mi>", markup):
            _log.warning("%s has a formula with %s, which cannot be set: %s", page.file.src_uri, unknown[0], formula[2])
        return markup

    return _FORMULA.sub(mathml, content)


def on_env(_: object, files: Files, **__: object) -> None:
    """Checks the links of the checkout's README, which is not a page of the site."""
    anchors = {DOCS / file.src_uri: file.page.present_anchor_ids for file in files.documentation_pages()}
    for path, anchor in _RELATIVE_LINK.findall((CHECKOUT / "README.md").read_text("utf-8")):
        if not (CHECKOUT / path).exists() or (anchor and anchor not in anchors.get(CHECKOUT / path, ())):
            _log.warning("README.md links to %s, which does not exist.", f"{path}#{anchor}".rstrip("#"))


def _copy_of(path: str) -> str:
    return f"source/{path}.txt"
