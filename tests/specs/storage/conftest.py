"""A gateway on loopback in front of moto, which can act as a stricter or a poorer store."""

import threading
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

import pytest

from config.storages import directory_storage, storage


class Request(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_GET(self):
        self.body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.server.seen.append(self)
        answer = self.server.behaviour(self) or self.forward()
        if answer == "lost":
            self.close_connection = True
            return
        status, headers, body = answer
        self.send_response_only(status)
        for name, value in ({"content-length": len(body)} | headers).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    do_HEAD = do_PUT = do_POST = do_DELETE = do_GET

    @property
    def commits(self):
        """It is the request that would give an object its key."""
        return self.command == ("POST" if "uploadId=" in self.path else "PUT")

    @property
    def is_probe(self):
        return "/probes/" in self.path

    def forward(self):
        del self.headers["Expect"]
        with self.server.one_at_a_time:  # moto checks a condition and writes in two steps.
            moto = HTTPConnection(self.server.moto)
            moto.request(self.command, self.path, self.body, dict(self.headers))
            answer = moto.getresponse()
            headers = {name.lower(): value for name, value in answer.getheaders()}
            body = answer.read()
            moto.close()
        return answer.status, headers, body

    def error(self, status, code):
        return status, {}, f"<Error><Code>{code}</Code><Message>No.</Message></Error>".encode()


@pytest.fixture
def configure(settings, monkeypatch):
    def configure(**variables):
        for name, value in variables.items():
            monkeypatch.setenv(name, value)
        settings.STORAGES = settings.STORAGES | {
            "default": storage("files", ""),
            "delivery": storage("deliveries", ""),
            "directories": directory_storage(""),
        }

    return configure


@pytest.fixture
def store(s3, s3_endpoint, configure):
    """Its `behaviour` sees each request first, and may change it, answer it or lose the answer."""
    client, bucket = s3
    with ThreadingHTTPServer(("127.0.0.1", 0), Request) as server:
        server.moto, server.one_at_a_time = urlsplit(s3_endpoint).netloc, threading.Lock()
        server.seen, server.behaviour = [], lambda request: None
        server.objects = lambda: {
            each["Key"]: client.get_object(Bucket=bucket, Key=each["Key"])["Body"].read()
            for each in client.list_objects_v2(Bucket=bucket).get("Contents", ())
        }
        server.unfinished = lambda: client.list_multipart_uploads(Bucket=bucket).get("Uploads", [])
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        configure(PMXSPEC_S3_ENDPOINT_URL=f"http://127.0.0.1:{server.server_port}")
        yield server
        server.shutdown()
