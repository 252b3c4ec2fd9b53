"""The twelve colleges of Hu (2020), for the demo."""

from pathlib import Path

from footvote.core.notes import Note, warning

FOLDER = Path(__file__).parent
FILES = (FOLDER / "admissions.csv", FOLDER / "matchups.csv")
SOURCE = "footvote-demo"


def sample_notes(path: Path) -> tuple[Note, ...]:
    """The caveat that goes with the sample survey, wherever a copy of it is read."""
    survey = FILES[1]
    if path.stat().st_size != survey.stat().st_size or path.read_bytes() != survey.read_bytes():
        return ()
    return (
        warning(
            "This is the sample from Hu (2020). Its survey sizes are reconstructed: the paper "
            "prints only the shares, so the sizes were fitted to its matrix.",
            "sample",
        ),
    )
