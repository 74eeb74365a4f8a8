"""relot app"""

from typing import Annotated

import typer

from relot.scenarios.cli import common


def command(
    scenario: Annotated[
        str | None, typer.Argument(metavar="[SCENARIO]", help="A scenario to open at once.")
    ] = None,
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, help="The port; 0 is any free one.")
    ] = 0,
    browser: Annotated[bool, typer.Option(" /--no-browser", help="Open no browser.")] = True,
    json: common.JsonFlag = False,
) -> None:
    """Open the what-if page in your browser."""
    import logging
    import threading
    import webbrowser
    from os.path import exists, expanduser

    from relot.scenarios.app.server import Server
    from relot.scenarios.files.scenario import load_scenario

    # The faults of a file that exists are shown on the page, beside their rows.
    if scenario is not None and not exists(expanduser(scenario)):
        load_scenario(scenario)
    logging.getLogger("waitress").setLevel(logging.ERROR)
    server = Server(scenario, port)
    if json:
        common.print_json({"address": server.address})
    else:
        print(f"relot is at {server.address}\nPress Ctrl-C to end it.", flush=True)
    if browser:
        threading.Thread(target=webbrowser.open, args=[server.address], daemon=True).start()
    server.run()
