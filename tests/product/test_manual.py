import runpy
from pathlib import Path


def test_reference_pages_are_current():
    script = Path(__file__).parents[2] / "scripts/write_reference.py"
    for path, page in runpy.run_path(str(script))["PAGES"].items():
        assert path.read_text("utf-8") == page(), "run scripts/write_reference.py"
