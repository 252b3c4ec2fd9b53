"""The command's entry point, and how failures are shown."""

import os
import signal
import sys
from importlib.metadata import version as installed_version
from typing import Annotated

import typer

from footvote.core.errors import UsageError
from footvote_cli import data, export, history, output, project, rank, refresh, strategy, upkeep

app = typer.Typer(
    name="footvote",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for module in (rank, refresh, data, strategy, history, upkeep, export, project):
    module.register(app)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"footvote {installed_version('footvote')}")
        raise typer.Exit


@app.callback()
def _top(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the release."),
    ] = False,
    debug: Annotated[bool, typer.Option("--debug", help="Show logs and tracebacks.")] = False,
) -> None:
    """Rank colleges, or anything else that people choose between, by the choices they really made.

    Start with `footvote demo`.
    """


def run(arguments: list[str]) -> int:
    """Exit 0 on success, 1 on bad data or a failed run, 2 on bad usage."""
    output.debug = "--debug" in arguments
    try:
        try:
            app([a for a in arguments if a != "--debug"], prog_name="footvote")
        finally:
            sys.stdout.flush()
    except SystemExit as ended:
        return int(ended.code or 0)
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except Exception as error:
        output.show_failure(error)
        return 2 if isinstance(error, UsageError) else 1
    return 0


def main() -> None:
    # Unwinding stops the temporary server and lets Prefect record how the run ended.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(128 + signal.SIGTERM))
    for stream in (sys.stdout, sys.stderr):
        # Files of rows are UTF-8 whatever the locale.
        encoding = None if stream.isatty() else "utf-8"
        stream.reconfigure(encoding=encoding, errors="backslashreplace")  # type: ignore[union-attr]
    sys.exit(run(sys.argv[1:]))
