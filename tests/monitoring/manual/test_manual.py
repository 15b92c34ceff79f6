import html
import re

import polib
import pytest
from django.conf import settings
from playwright.sync_api import expect

from monitoring.manual import book
from monitoring.web.menu import GUIDES
from tests.accessibility import serious_faults
from tests.callers import caller
from tests.publishing.page.looking import PHONE, signed_in

NAMES = sorted(path.stem for path in (book.FOLDER / "guides").glob("*.md") if "." not in path.stem)


def article(response):
    assert response.status_code == 200
    return re.search("<article.*</article>", response.text, re.DOTALL)[0]


@pytest.mark.parametrize("language", ["en", "ja"])
def test_every_page_is_listed_and_its_links_and_pictures_lead_somewhere(db, client, language):
    client.cookies[settings.LANGUAGE_COOKIE_NAME] = language
    listed = set(re.findall(r'<li><a href="(/help/[^"]+)"', client.get("/help/").text))
    assert len(listed) == len([path for path in book.FOLDER.rglob("*.md") if "." not in path.stem])
    pages = {url: article(client.get(url)) for url in listed}
    links = {link for text in pages.values() for link in re.findall(r'(?:href|src)="([^"#?]*)', text)}
    for link in links - listed - {""}:
        assert link.startswith("http") or client.get(link).status_code == 200, link
    for url, text in pages.items():
        assert not re.search(r'src="(?!/help/images/)|style="|<h1', text), url
        assert "**" not in re.sub("<code.*?</code>", "", text, flags=re.DOTALL), url


def test_a_guide_is_in_the_readers_language_and_another_page_says_that_it_is_english(db, client):
    japanese = client.get("/help/guides/night-duty/", headers={"Accept-Language": "ja"})
    assert article(japanese).startswith('<article lang="ja"><h2 id="夜間当直の手引き">')
    assert 'href="/help/guides/night-duty/?lang=en"' in article(japanese)
    assert 'src="/help/images/board.ja.png"' in japanese.text
    assert "in-english" not in japanese.text + client.get("/help/duty/alarms/").text
    other = client.get("/help/duty/alarms/?lang=ja")
    assert "英語版のみ" in other.text
    assert article(other).startswith('<article lang="en">')


def test_anchors_are_a_forges_and_what_is_not_served_is_no_link(tmp_path):
    (path := tmp_path / "page.md").write_text(
        "<!-- unseen -->\n# The 0 °C `height`\n\n[a](../../CHANGELOG.md) [b](../duty/alarms.md#x) "
        "[c](../../static/icon.svg) <script>\n\n| n |\n|--:|\n| 1 |\n"
    )
    made = book.html_of(book.Page("rain/page", "en", path, ""))
    assert made.startswith('<h2 id="the-0-c-height">')
    assert '<span>a</span> <a href="/help/duty/alarms/#x">b</a> <a href="/static/icon.svg">c</a> &lt;' in made
    assert '<td class="right">' in made


@pytest.mark.parametrize("name", ["nothing/", "../README/", "images/nothing.png", "%00/"])
def test_nothing_else_is_served(db, client, name):
    assert client.get(f"/help/{name}", follow=True).status_code == 404


def test_the_screens_link_to_their_guides(db, home):
    admin = caller("admin session")
    guides = {
        "/station/": "night-duty",
        "/station/constants/": "change-a-constant",
        "/station/setup/": "set-up",
        "/members/basins/": "follow-a-storm",
    }
    for url, guide in guides.items():
        assert re.findall('class="guide" href="([^"]+)"', admin.get(url).text) == [f"/help/guides/{guide}/"]
    assert {link.href.split("/")[-2] for link in GUIDES.values()} == set(NAMES)


@pytest.mark.parametrize("name", NAMES)
def test_the_words_in_bold_are_on_the_screens_and_both_languages_have_the_same_steps(name):
    catalogue = polib.pofile(settings.LOCALE_PATHS[0] / "ja/LC_MESSAGES/django.po")
    steps = []
    for language, field in ("en", "msgid"), ("ja", "msgstr"):
        shown = book.page(f"guides/{name}", language)
        assert shown.language == language
        texts = {getattr(entry, field) for entry in catalogue}
        # A guide gives only the fixed part of a label that goes on with a value.
        texts |= {re.split(r"(?:, of |（[^）%]*| )?%\(", text)[0] for text in texts}
        bold = re.findall("<strong>(.*?)</strong>", book.html_of(shown), re.DOTALL)
        assert {" ".join(html.unescape(words).split()) for words in bold} - texts == set()
        steps.append(re.findall(r"^\d+(?=\. )", shown.path.read_text(), re.MULTILINE))
    assert steps[0] == steps[1] == [str(number + 1) for number in range(len(steps[0]))]


def test_it_fits_a_phone_and_can_be_read_in_the_dark(new_page, station_url):
    page = signed_in(new_page(locale="ja", color_scheme="dark", **PHONE), station_url, "admin")
    for url in "/help/reference/alarm-conditions/", "/help/", "/help/guides/set-up/":
        page.goto(url)
        assert page.evaluate("document.documentElement.scrollWidth") == 360, url
    expect(page.locator("html")).to_have_attribute("data-theme", "dark")
    assert serious_faults(page) == []
    for language in "ja", "en":
        page.goto(f"/help/?lang={language}")
        tops = page.locator(".menu > *").evaluate_all("(all) => all.map((each) => each.offsetTop)")
        assert (len(tops), len(set(tops))) == (7, 1), "the menu takes one line"
