"""What `make run` says on a system that the pinned packages do not serve."""

import platform

import pytest

from deploy.supported import SUPPORTED, main, obstacles
from tests.support.service import ROOT


@pytest.mark.parametrize(
    ("system", "said"),
    [
        (((3, 11), "Linux", "x86_64", "2.28"), ""),
        (((3, 14), "Linux", "aarch64", "2.41"), ""),
        (((3, 14), "Darwin", "arm64", "15.0"), ""),
        (((3, 13), "Darwin", "arm64", "26"), ""),
        (((3, 9), "Darwin", "arm64", "15.1"), "This is Python 3.9"),
        (((3, 15), "Linux", "x86_64", "2.36"), "This is Python 3.15"),
        (((3, 12), "Darwin", "arm64", "14.7.1"), "This is macOS 14.7.1."),
        (((3, 12), "Darwin", "x86_64", "15.1"), "This is an Intel Mac"),
        (((3, 12), "Linux", "x86_64", "2.17"), "This Linux has glibc 2.17."),
        (((3, 12), "Linux", "x86_64", ""), "This Linux has no glibc."),
        (((3, 12), "Windows", "AMD64", ""), "This is Windows."),
    ],
)
def test_each_obstacle_is_named(system, said):
    assert [text[: len(said)] for text in obstacles(*system)] == ([said] if said else [])


def test_the_check_stops_the_install_unless_it_is_told_not_to(monkeypatch):
    makefile = (ROOT / "Makefile").read_text()
    assert makefile.index("$(PYTHON) deploy/supported.py") < makefile.index("-m venv")
    monkeypatch.setattr(platform, "machine", lambda: "i686")
    monkeypatch.delenv("ANYWAY", raising=False)
    with pytest.raises(SystemExit) as stop:
        main()
    assert stop.value.code.startswith(SUPPORTED)
    monkeypatch.setenv("ANYWAY", "1")
    main()
