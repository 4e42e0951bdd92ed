"""One command writes the gallery, and the committed page is what it writes."""

import re
import subprocess
import sys

from tests.draw.reader import Picture
from tests.support import ROOT


def test_the_gallery_is_complete_and_current(tmp_path):
    subprocess.run([sys.executable, ROOT / "examples" / "gallery.py", tmp_path], check=True)
    page = (tmp_path / "gallery.md").read_text(encoding="utf-8")
    assert re.findall(r"## Example (\d)", page) == list("12345678")
    assert "5 Pauli, 10 Clifford" in page
    for link in re.findall(r"\((gallery/.*?)\)\n", page):
        fresh, kept = (
            Picture((folder / link).read_bytes()) for folder in (tmp_path, ROOT / "docs")
        )
        assert fresh.texts == kept.texts, "run python examples/gallery.py"
    committed = (ROOT / "docs" / "gallery.md").read_text(encoding="utf-8")
    assert page == committed, "run python examples/gallery.py"
