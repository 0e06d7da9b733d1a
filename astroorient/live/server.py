"""The routes of the field page. They are internal: only the page of the same version uses them."""

import hashlib
import logging
import os
import re
import socket
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from datetime import date, datetime
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import flask
from waitress.server import create_server
from werkzeug.exceptions import BadRequest, Conflict, Forbidden, HTTPException, NotFound

from astroorient.base.errors import InputError
from astroorient.base.notation import parse_small_angle
from astroorient.live.access import Access
from astroorient.live.office import Office
from astroorient.live.page import page_html
from astroorient.live.sheet_text import COLUMNS, PageRow

if TYPE_CHECKING:
    from astroorient.live.geocom import TotalStation
    from astroorient.live.gnss import Receiver

T = TypeVar("T")

USUAL_PORT = 8642  # a browser keeps unsent rows for each port, so it should stay the same
LARGEST_REQUEST = 1_000_000  # bytes: a day's rows, or a list of 20,000 control points
_LONGEST_CELL = 2000  # characters: a grid may be given as WKT
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "frame-ancestors 'self'",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class Devices(NamedTuple):
    receiver: "Receiver | None" = None
    instrument: "TotalStation | None" = None


def listen(access: Access, port: int | None) -> socket.socket:
    """A socket that already accepts connections. Without a port it takes the usual one or any."""
    for candidate in (USUAL_PORT, 0) if port is None else (port,):
        try:
            return socket.create_server((access.interface, candidate))
        except OSError as error:
            cause = os.strerror(error.errno or 0)
    raise InputError(f"port {port} cannot be used ({cause}). Choose another with --port.")


def serve(app: flask.Flask, listening: socket.socket) -> None:
    """Answer requests until Ctrl+C."""
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # it remarks on every short wait
    create_server(app, sockets=[listening], max_request_body_size=LARGEST_REQUEST).run()


def application(office: Office, access: Access, devices: Devices) -> flask.Flask:
    app = flask.Flask(__name__, static_folder=None)
    app.config["MAX_CONTENT_LENGTH"] = LARGEST_REQUEST
    _guard(app, access)
    _sheet_routes(app, office, devices)
    _device_routes(app, devices)
    return app


def _guard(app: flask.Flask, access: Access) -> None:
    @app.before_request
    def admit() -> None:
        headers, token = flask.request.headers, flask.request.args.get("token", "")
        if reason := access.refusal(headers.get("Host", ""), headers.get("Origin"), token):
            raise Forbidden(reason)

    @app.after_request
    def protect(response: flask.Response) -> flask.Response:
        response.headers.update(_HEADERS)
        return response

    @app.errorhandler(InputError)
    def unusable(error: InputError) -> flask.Response:
        return flask.Response(str(error).encode(errors="replace"), 422, mimetype="text/plain")

    @app.errorhandler(HTTPException)
    def refused(error: HTTPException) -> flask.Response:
        return flask.Response(error.description, error.code, mimetype="text/plain")


def _sheet_routes(app: flask.Flask, office: Office, devices: Devices) -> None:
    worker = ThreadPoolExecutor(max_workers=1)
    key = hashlib.sha256(bytes(office.sheet.path)).hexdigest()[:16]

    def in_turn(task: Callable[..., T], *arguments: object) -> T:
        return worker.submit(task, *arguments).result()

    @app.get("/")
    def page() -> bytes:
        start = {
            "served": True,
            "key": key,
            "name": office.sheet.path.name,
            "state": in_turn(office.book, [], None),
            "hasReceiver": devices.receiver is not None,
            "hasInstrument": devices.instrument is not None,
        }
        return page_html(start)

    @app.post("/book")
    def book() -> flask.Response:
        body = _body()
        if body.get("key") != key:
            raise Conflict("astroorient observe now keeps another sheet. Start it on this one.")
        derived = None if body.get("derived") is None else _rows(body["derived"])
        return flask.jsonify(in_turn(office.book, _rows(body.get("rows")), derived))

    @app.post("/try-out")
    def try_out() -> flask.Response:
        return flask.jsonify(in_turn(office.try_out, _rows(_body().get("rows"))))

    @app.post("/places")
    def places() -> flask.Response:
        name = flask.request.args.get("name", "the file")
        return flask.jsonify(in_turn(office.places_in, flask.request.get_data(), name))

    @app.get("/almanac")
    def almanac() -> flask.Response:
        return flask.jsonify(in_turn(office.almanac, _argument("day", date.fromisoformat)))

    @app.get("/programme")
    def programme() -> flask.Response:
        place = _argument("latitude", float), _argument("longitude", float)
        goal = _argument("accuracy", float), _argument("sigma", parse_small_angle)
        time = _argument("time", datetime.fromisoformat)
        return flask.jsonify(in_turn(office.programme, *place, time, *goal))

    @app.get("/report")
    def report() -> bytes:
        return in_turn(office.report)

    @app.get("/sheet")
    def sheet() -> flask.Response:
        return flask.Response(in_turn(office.sheet.data), content_type="text/csv")


def _device_routes(app: flask.Flask, devices: Devices) -> None:
    @app.get("/time")
    def now() -> flask.Response:
        status = devices.receiver.status() if devices.receiver else None
        return flask.jsonify({"now": time.time() * 1000, "receiver": status})

    @app.post("/circles")
    def circles() -> flask.Response:
        if devices.instrument is None:
            raise NotFound("No instrument was named with --geocom.")
        return flask.jsonify(devices.instrument.read_circles()._asdict())


def _argument(name: str, parse: Callable[[str], T]) -> T:
    value = flask.request.args.get(name, type=parse)
    if value is None:
        raise BadRequest(f'The request has no usable "{name}".')
    return value


def _body() -> dict[str, Any]:
    body = flask.request.get_json()
    if not isinstance(body, dict):
        raise BadRequest("The request is no JSON object.")
    return body


def _rows(sent: object) -> list[PageRow]:
    """Rows of the page's own form, so that none can be more than one line of the sheet."""
    try:
        if isinstance(sent, list) and all(map(_is_sound, rows := [PageRow(**r) for r in sent])):
            return rows
    except (TypeError, AttributeError):
        pass
    raise BadRequest("These are not rows of the field page. Reload it.")


def _is_sound(row: PageRow) -> bool:
    texts = (*row.cells.values(), *row.tags.values())
    return (
        row.table in COLUMNS
        and row.cells.keys() <= set(COLUMNS[row.table])
        and isinstance(row.void, bool)
        and "id" not in row.tags
        and all(re.fullmatch(r"[a-zA-Z0-9-]{1,40}", word) for word in (row.id, *row.tags))
        and all(re.fullmatch(f"[^\ud800-\udfff]{{0,{_LONGEST_CELL}}}", text) for text in texts)
    )
