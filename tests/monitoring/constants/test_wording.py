"""Codes and the demo's reasons reach the reader in their own language."""

from django.utils import translation

from constants.models import DEMO_AUTHOR, Revision
from monitoring.constants.twin.agreement import MinuteVerdict
from processing.faults.findings import NAMES, Fault
from tests.sweeps import NOON


def test_the_twins_decisions_are_in_words():
    causes = {"decisions": ["noise (declared / –)", "kanto (newer / noise, overruled)"]}
    with translation.override("ja"):
        assert MinuteVerdict(NOON, "different", causes).decisions == [
            "noise (レーダからの異常報告 / –)",
            "kanto (newer / 雑音の上昇, 強制使用中)",
        ]
    assert set(NAMES) == set(Fault)


def test_only_the_demos_reasons_are_translated():
    with translation.override("ja"):
        assert Revision(author=DEMO_AUTHOR, why="The demo starts").reason == "デモの開始"
        assert Revision(author="aoki", why="The demo starts").reason == "The demo starts"
