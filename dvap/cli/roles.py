"""`dvap serve`, `dvap api` and `dvap worker`."""

from pathlib import Path

import click

_host = click.option(
    "--host",
    default="127.0.0.1",
    show_default=True,
    help="The address to listen on. Any but loopback needs DVAP_API_KEYS.",
)
_port = click.option(
    "--port", type=click.IntRange(1, 65535), default=8000, show_default=True, metavar="PORT"
)


@click.command()
@_host
@_port
@click.option(
    "--data-dir",
    type=click.Path(file_okay=False, resolve_path=True, path_type=Path),
    default=".dvap",
    show_default=True,
    help="Where the embedded store keeps the jobs.",
)
@click.option(
    "--workers",
    type=click.IntRange(min=1),
    default=2,
    show_default=True,
    metavar="N",
    help="Jobs to solve at once. Each takes a core, or more if it asks for threads.",
)
@click.option("--demo", is_flag=True, help="Also submit the example, and print its summary.")
def serve(host: str, port: int, data_dir: Path, workers: int, demo: bool) -> None:
    """Run the API, the workers and the store, until Ctrl-C.

    The store is embedded, unless DVAP_REDIS_URL names one.
    """
    from dvap.stack import serve as stack

    stack.serve(host, port, data_dir, workers, demo)


@click.command()
@_host
@_port
@click.option(
    "--processes",
    type=click.IntRange(min=1),
    default=2,
    show_default=True,
    metavar="N",
    help="Processes that share the port.",
)
def api(host: str, port: int, processes: int) -> None:
    """Run the HTTP API, on the store at DVAP_REDIS_URL."""
    from dvap.jobs.startup import checked_settings, warn_of_risks
    from dvap_service import server

    settings = checked_settings()
    warn_of_risks(settings)
    server.run(settings, host, port, processes)


@click.command()
def worker() -> None:
    """Solve jobs from the store at DVAP_REDIS_URL, one at a time, and send webhooks."""
    from dvap.jobs.startup import checked_settings, warn_of_risks
    from dvap_worker.main import run

    settings = checked_settings()
    warn_of_risks(settings)
    run(settings)
