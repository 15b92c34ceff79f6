"""The manual's pages and pictures, found by name. `NAME.ja.md` is the Japanese of `NAME.md`."""

import posixpath
import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit

from django.conf import settings
from django.templatetags.static import static
from django.urls import reverse
from markdown_it import MarkdownIt
from markdown_it.token import Token
from mdit_py_plugins.anchors import anchors_plugin

FOLDER: Path = settings.SOURCE / "docs"
ORIGINAL = "en"
_PAGE_FILE = re.compile(r"(?P<name>[^.]+)(?:\.(?P<language>[a-z]{2}))?\.md")
# The same anchors as on a forge's pages. A bare tag in a sentence, such as <site>, stays text.
_MARKDOWN = MarkdownIt("js-default").use(anchors_plugin, max_level=6)
_PICTURE = re.compile(r'<img src="([^"]+)"[^>]*>')
_COMMENT = re.compile(r"^<!--.*?-->$", re.MULTILINE | re.DOTALL)


@dataclass(frozen=True)
class Page:
    name: str  # such as "guides/set-up"
    language: str
    path: Path
    title: str

    @property
    def url(self) -> str:
        return reverse("manual-page", args=[self.name])


@cache
def _pages() -> dict[tuple[str, str], Page]:
    found = {}
    for path in sorted(FOLDER.rglob("*.md")):
        if named := _PAGE_FILE.fullmatch(path.relative_to(FOLDER).as_posix()):
            name, language = named["name"], named["language"] or ORIGINAL
            heading = re.search("^# (.+)", path.read_text("utf-8"), re.MULTILINE)
            found[name, language] = Page(
                name, language, path, heading[1].replace("`", "") if heading else name
            )
    return found


@cache
def pictures() -> dict[str, Path]:
    return {path.stem: path for path in (FOLDER / "images").glob("*.png")}


def page(name: str, language: str) -> Page | None:
    """In English, if it has not been translated."""
    return _pages().get((name, language)) or _pages().get((name, ORIGINAL))


def contents(language: str) -> list[Page]:
    return [_pages().get((name, language), each) for (name, own), each in _pages().items() if own == ORIGINAL]


@cache
def html_of(shown: Page) -> str:
    tokens = _MARKDOWN.parse(_COMMENT.sub("", shown.path.read_text("utf-8")))
    for token in tokens:
        if token.type.startswith("heading_"):
            token.tag = f"h{min(int(token.tag[1]) + 1, 6)}"  # the masthead has the h1
        elif alignment := token.attrs.pop("style", None):  # the pages' policy forbids inline styles
            token.attrs["class"] = str(alignment).removeprefix("text-align:")
        _relink(token.children or [], shown)
    html = _MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {})
    # What is too wide for a phone scrolls by itself, also by keyboard.
    html = html.replace("<table>", '<div class="scrolls" tabindex="0"><table>')
    html = _PICTURE.sub(r'<a href="\1">\g<0></a>', html)  # a phone shows it larger there
    return html.replace("</table>", "</table></div>").replace("<pre>", '<pre tabindex="0">')


def _relink(tokens: list[Token], shown: Page) -> None:
    """A link to a file that a station does not serve becomes plain text."""
    is_served = True
    for token in tokens:
        if token.type == "image":
            token.attrs["src"] = _address(str(token.attrs["src"]), shown) or ""
        elif token.type == "link_open":
            address = _address(str(token.attrs["href"]), shown)
            is_served, token.attrs = bool(address), {"href": address} if address else {}
        if token.type in ("link_open", "link_close") and not is_served:
            token.tag = "span"


def _address(link: str, shown: Page) -> str | None:
    parts = urlsplit(link)
    if parts.scheme or not parts.path:
        return link
    target = posixpath.normpath(posixpath.join(posixpath.dirname(shown.name), unquote(parts.path)))
    if target.startswith("../static/"):
        return static(target.removeprefix("../static/"))
    if target.startswith("images/"):
        return reverse("manual-picture", args=[Path(target).stem])
    if (named := _PAGE_FILE.fullmatch(target)) and (other := page(named["name"], ORIGINAL)):
        if other.name == shown.name and (language := named["language"] or ORIGINAL) != shown.language:
            return f"{other.url}?lang={language}"
        return other.url + (parts.fragment and f"#{parts.fragment}")
    return None
