"""`relot app` as a process of its own, and a client for it."""

import http.client
import json
import signal
import subprocess
import sys
from urllib.parse import urlsplit

import pytest
from browsing import browser, visit

__all__ = ["browser", "visit"]


class App:
    def __init__(self, *arguments, **options):
        command = [sys.executable, "-m", "relot", "app", "--no-browser", *map(str, arguments)]
        self.process = subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options
        )
        self.address = self.process.stdout.readline().split()[-1]
        self.port, self.path = urlsplit(self.address).port, urlsplit(self.address).path

    def send(self, method, path, body=None, **headers):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)
        connection.request(method, path, body, {k.replace("_", "-"): v for k, v in headers.items()})
        response = connection.getresponse()
        response.content = response.read()
        connection.close()
        return response

    def post(self, path, **question):
        return self.send("POST", self.path + path, json.dumps(question))

    def ask(self, path, **question):
        return json.loads(self.post(path, **question).content)

    def upload(self, files):
        part = '--cut\r\nContent-Disposition: form-data; name="file"; filename="{}"\r\n\r\n{}\r\n'
        body = "".join(part.format(*file) for file in files.items()) + "--cut--\r\n"
        kind = "multipart/form-data; boundary=cut"
        response = self.send("POST", self.path + "upload", body.encode(), Content_Type=kind)
        return json.loads(response.content)

    def end(self):
        self.process.send_signal(signal.SIGINT)
        return self.process.communicate(timeout=60)[1]


@pytest.fixture(scope="module")
def app():
    yield (started := App())
    assert "Traceback" not in started.end()


@pytest.fixture
def start_app():
    started = []
    yield lambda *arguments, **options: started.append(App(*arguments, **options)) or started[-1]
    for each in started:
        each.process.kill()
