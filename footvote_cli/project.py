"""The command that starts a project."""

import json
import shlex
from pathlib import Path
from typing import Annotated

import typer

from footvote.core.errors import UsageError
from footvote_cli import output

_TEMPLATES = Path(__file__).with_name("project_files")
_NO_PARAMETERS = "&where {}"


def register(app: typer.Typer) -> None:
    app.command()(init)


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The project's folder.")],
) -> None:
    """Write a project ready to deploy: prefect.yaml, an inbox and footvote.toml."""
    from footvote.ingest.filing import Inbox
    from footvote.warehouse.config import Config, write_config
    from footvote.warehouse.layout import CONFIG

    root = folder.expanduser().resolve()
    inbox, warehouse = root / "inbox", root / "warehouse"
    if taken := next((p for p in (root, inbox, warehouse) if p.exists() and not p.is_dir()), None):
        raise UsageError(f"{taken} is a file, where a folder must go. Name another folder.")
    # A worker may run in any folder, so the deployments name the warehouse in full.
    where = f"&where {json.dumps({'warehouse': str(warehouse)}, ensure_ascii=False)}"
    texts = {
        root / template.name: template.read_text("utf-8").replace(_NO_PARAMETERS, where)
        for template in sorted(_TEMPLATES.glob("*.yaml"))
    }
    if theirs := [path for path, text in texts.items() if _differs(path, text)]:
        raise UsageError(
            f"{theirs[0]} is there already, and nothing was touched. Name a folder of its own."
        )
    for made in (inbox, warehouse):
        made.mkdir(parents=True, exist_ok=True)
    for path, text in texts.items():
        path.write_text(text, "utf-8")
    if not (warehouse / CONFIG).exists():
        write_config(warehouse, Config(inbox=Inbox((str(inbox),))))
    output.say(
        f"{folder} has prefect.yaml, automations.yaml, inbox/ and warehouse/{CONFIG}.\n"
        "Put files in the inbox. Then, with PREFECT_API_URL naming your server:\n\n"
        f"  cd {shlex.quote(str(folder))}\n"
        "  prefect work-pool create footvote --type process\n"
        "  prefect deploy --all\n"
        "  prefect automation create --from-file automations.yaml\n"
        "  prefect worker start --pool footvote\n\n"
        "`footvote refresh` in that folder does the same once, with no server."
    )


def _differs(path: Path, text: str) -> bool:
    return path.exists() and not (path.is_file() and path.read_bytes() == text.encode())
