"""The `paretune` command. Nothing heavy is imported until a command runs."""

import signal
import sys
from typing import Annotated

import typer

from studies.cli import assess, irace, jobs, study
from studies.cli.signals import stoppable

COMMANDS = (
    study.init,
    study.run,
    study.tune,
    study.compare,
    study.power,
    study.ablate,
    study.export,
    study.report,
    study.status,
    study.replay,
    jobs.generate,
    jobs.solve,
    jobs.decode,
    assess.assess,
)

app = typer.Typer(
    name="paretune",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in COMMANDS:
    app.command()(command)
app.command(context_settings={"allow_extra_args": True, "ignore_unknown_options": True})(irace.irace)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print("paretune", version("paretune"))
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Tune, freeze and compare multi-objective solvers. To see it work: paretune run quick --out demo"""


def main(arguments: list[str] | None = None) -> None:
    """Run a command and exit: 0, 2 for bad input, 1 for a failure, 130 for Ctrl-C, 143 for SIGTERM."""
    try:
        with stoppable():
            app(arguments)
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
    except (ValueError, RuntimeError, OSError) as error:
        status = _exit_status(error)
        if status is None:
            raise
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(status)


def _exit_status(error: Exception) -> int | None:
    """The status for an error that is meant for the user. Any other is a bug, and keeps its traceback."""
    package = type(error).__module__.partition(".")[0]
    if package in ("instances", "solvers", "indicators", "tuner", "studies"):
        return 2 if isinstance(error, ValueError) else 1
    return 1 if isinstance(error, OSError) else None
