"""The page's server. It answers only this machine, and only at the address that it printed."""

import io
import json
import secrets
import tempfile
from collections.abc import Callable
from importlib import resources
from os import PathLike
from pathlib import Path
from typing import Any, cast

import flask
from pydantic import ValidationError
from waitress.server import create_server

from relot.scenarios.app import answers
from relot.scenarios.app.desk import MAX_UPLOAD_BYTES, Desk
from relot.scenarios.app.whatif import Question, choices
from relot.scenarios.examples import example_names, write_example
from relot.scenarios.files.scenario import PlantScenario
from relot.scenarios.output.report import gantt_script, gantt_style, render_report
from relot.scenarios.studies.compare.comparison import compare
from relot.scenarios.studies.stress.survival import stress
from relot.scenarios.studies.validate import validate
from relot.sim.errors import RelotError, bad_value

_HOST = "127.0.0.1"
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; "
    "img-src data:; connect-src 'self'; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'",
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
_FILES = (
    "index.html",
    "page.css",
    "page.js",
    "dom.js",
    "state.js",
    "trouble.js",
    "plans.js",
    "data.js",
)
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}


class Server:
    """Listens as soon as it is made. ``address`` holds the token, so keep it to yourself."""

    def __init__(self, scenario: str | PathLike[str] | None = None, port: int = 0) -> None:
        self._desk, token = Desk(scenario), secrets.token_urlsafe(24)
        app = _app(self._desk, token)
        try:
            server = create_server(
                app, host=_HOST, port=port, threads=8, max_request_body_size=MAX_UPLOAD_BYTES
            )
        except OSError as error:
            self._desk.close()
            cure = f"{error.strerror}; give another port, or 0 for any free one"
            raise bad_value("--port", port, cure) from None
        self._server = cast(Any, server)  # With one host it has a port, which its type lacks.
        self.address = f"http://{_HOST}:{self._server.effective_port}/{token}/"

    def run(self) -> None:
        """Answer until Ctrl-C, and then remove the copies of what was uploaded."""
        try:
            self._server.run()
        finally:
            self._desk.close()


def _app(desk: Desk, token: str) -> flask.Flask:
    app = flask.Flask(__name__, static_folder=None)

    @app.before_request
    def guard() -> None:
        """Another site can neither know the token nor pass for this host or origin."""
        request = flask.request
        port, host = request.environ["SERVER_PORT"], request.headers.get("Host")
        given = request.path[1:].partition("/")[0].encode(errors="replace")
        if (
            host not in (f"{_HOST}:{port}", f"localhost:{port}")
            or request.headers.get("Origin", f"http://{host}") != f"http://{host}"
            or not secrets.compare_digest(given, token.encode())
        ):
            flask.abort(403, "Open the address that relot app printed.")

    @app.after_request
    def protect(response: flask.Response) -> flask.Response:
        response.headers.update(_HEADERS)
        return response

    # A refused plan or a faulty file is an answer like any other, not a failed request.
    app.register_error_handler(RelotError, lambda error: {"error": str(error)})
    app.register_error_handler(ValidationError, lambda error: ({"error": str(error)}, 400))
    app.register_blueprint(_routes(desk), url_prefix=f"/{token}")
    return app


def _routes(desk: Desk) -> flask.Blueprint:
    routes = flask.Blueprint("page", __name__)

    def question() -> Question:
        return Question.model_validate_json(flask.request.get_data())

    @routes.get("/", defaults={"name": "index.html"})
    @routes.get("/<name>")
    def file(name: str) -> flask.Response:
        if name in _FILES:
            text = resources.files("relot.scenarios.app").joinpath(name).read_text("utf-8")
        elif name in ("gantt.js", "gantt.css"):
            text = gantt_script() if name == "gantt.js" else gantt_style()
        else:
            flask.abort(404)
        return flask.Response(text, mimetype=_TYPES[Path(name).suffix])

    @routes.post("/hello")
    def hello() -> dict[str, Any]:
        return {"examples": example_names(), "given": desk.given, "most_bytes": MAX_UPLOAD_BYTES}

    @routes.post("/given")
    def given() -> dict[str, Any]:
        return {"source": desk.open_given()}

    @routes.post("/upload")
    def upload() -> dict[str, Any]:
        files = flask.request.files.getlist("file")
        return {"source": desk.upload({each.filename or "": each.read() for each in files})}

    @routes.post("/open")
    def open_source() -> dict[str, Any]:
        found = desk.checked(question())
        return {
            "data": answers.findings(found),
            **(choices(found.scenario) if found.scenario else {}),
        }

    @routes.post("/plan")
    def plan() -> flask.Response:
        asked = question()
        answer = answers.plan(desk.recovery(asked), asked.focus)
        return flask.Response(json.dumps(answer, default=str), mimetype="application/json")

    @routes.post("/study/<any(exposure, policies, formula):name>")
    def study(name: str) -> dict[str, Any]:
        scenario = desk.scenario(asked := question())
        outage = f"{asked.outage} days" if isinstance(scenario, PlantScenario) else None
        work: Callable[[Any], Any] = {
            "exposure": lambda step: stress(scenario, "wait", outage=outage, progress=step),
            "policies": lambda step: compare(scenario, progress=step),
            "formula": lambda step: validate(scenario, "paper"),
        }[name]
        return answers.study(desk.followed("study", work)[0].view())

    @routes.post("/progress/<any(search, study):task>")
    def progress(task: str) -> dict[str, Any]:
        return {"share": desk.progress.get(task, 0.0)}

    @routes.post("/stop/<any(search, study):task>")
    def stop(task: str) -> dict[str, Any]:
        desk.stop(task)
        return {}

    @routes.post("/download/<name>")
    def download(name: str) -> flask.Response:
        with tempfile.TemporaryDirectory() as folder:
            if name == "template.xlsx":
                content = write_example(Path(folder, name)).read_bytes()
            elif name == "plan.xlsx":
                content = desk.recovery(question()).write_workbook(Path(folder, name)).read_bytes()
            elif name == "report.html":
                view = desk.recovery(question()).view()
                with answers.DRAWING:
                    content = render_report(view).encode(errors="replace")
            elif name == "scenario.toml":
                scenario = desk.scenario(question())
                # A plant without a start begins today, and must still do so tomorrow.
                dated = scenario.replace({"start": scenario.start}) if scenario.start else scenario
                content = dated.to_toml().encode(errors="replace")
            else:
                flask.abort(404)
        return flask.send_file(io.BytesIO(content), "application/octet-stream", True, name)

    return routes
