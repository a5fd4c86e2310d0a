import sys
import warnings
from pathlib import Path

from benchmarks.validation.page import page, sections
from skerry import SkerryWarning

ROOT = Path(__file__).resolve().parents[2]

warnings.simplefilter("ignore", SkerryWarning)
found = sections(ROOT.parent / "shared")
(ROOT / "docs" / "validation.md").write_text(page(found), "utf-8")
wrong = [check.what for section in found for check in section.checks if check.fails]
print("Wrote docs/validation.md.")
sys.exit(f"These disagree: {'; '.join(wrong)}" if wrong else 0)
