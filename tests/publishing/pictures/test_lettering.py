import ast
from pathlib import Path

from django.utils import translation

from constants.network import network
from publishing.layers import registry
from publishing.pictures import animation, hydrometeors, lettering, polar_fields, survey, volume_scales, wind
from publishing.pictures.view import View
from tests.publishing.lettering import glyphs, record, unreadable
from tests.sweeps import at


def japanese(texts):
    with translation.override("ja"):
        return [translation.gettext(text) for text in texts]


def test_every_legend_is_in_japanese_that_the_font_can_write():
    scales = [
        *map(polar_fields.scale_of, polar_fields.Field),
        *survey._SCALES.values(),
        *(hydrometeors.SCALE, wind.SCALE, volume_scales.ECHO_TOP, volume_scales.JMA_DISPLAY),
    ]
    texts = [text for scale in scales for text in (scale.title, *scale.states)]
    texts += [text for layer in registry.layers() for text in (layer.scale.title, layer.scale.zero)]
    assert unreadable(japanese(texts)) == set()


def test_the_font_has_every_letter_of_every_message_that_a_picture_may_hold():
    calls = [
        node
        for path in Path(lettering.__file__).parent.glob("*.py")
        if path.name != "scatter.py"  # SVG, which the reader's own fonts show
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.Call) and ast.unparse(node.func) in ("_", "gettext_noop")
    ]
    texts = [call.args[0].value for call in calls if isinstance(call.args[0], ast.Constant)]
    assert len(texts) > 50
    assert set("".join(japanese(texts))) <= glyphs()


def test_it_knows_which_letters_the_font_has():
    letters = [chr(code) for code in range(0x10000) if not 0xD800 <= code < 0xE000]
    assert set(filter(lettering.can_write, letters)) <= glyphs()
    assert lettering.writable("Jabbeke–Liège 関東霰\n") == "JabbekeLiege 関東"
    assert all(lettering.can_write(site.name_ja) for site in network().values())


def test_an_animation_says_in_japanese_which_pictures_are_a_forecast(monkeypatch):
    written = record(monkeypatch)
    with translation.override("ja"):
        animation.render([(at(0), {}), (at(5), {})], at(0), View.around(139, 35, 140, 36), simulated=True)
    assert {"実況", "【予測】21:00 JST の 5 分後", "模擬（SIMULATED）"} <= set(written)
    assert unreadable(written) == set()
