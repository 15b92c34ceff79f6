import pytest
from django.utils import translation

from publishing import notes
from publishing.phrases import Phrases


@pytest.mark.parametrize(
    ("note", "japanese"),
    [
        (
            "the blockage table was made for an antenna at 24.2 m",
            "遮蔽テーブルは空中線高 24.2 m で作成されています",
        ),
        (
            "1.40 deg: 12 gates that a second scan lacks are shown as missing",
            "仰角 1.40°: 2 回目の走査にない 12 ゲートを欠測としました",
        ),
        ("kanto: a sweep holds no velocity", "kanto: ドップラー速度のないスイープがあります"),
        ("{0}: a note of a later release", "{0}: a note of a later release"),
    ],
)
def test_a_note_keeps_its_figures_and_names_in_each_language(note, japanese):
    with translation.override("ja"):
        assert notes.translated(note) == japanese
    with translation.override("en"):
        assert notes.translated(note) == note


def test_what_is_filled_in_stays_text():
    assert Phrases("(a) {name}.").translated("(a) {name.__class__}.") == "(a) {name.__class__}."
