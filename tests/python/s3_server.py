"""A real S3 server on the loopback address, and a proxy before it that counts requests and spoils chosen ones."""

import hashlib
import hmac
import http.client
import itertools
import os
import re
import shutil
import socket
import subprocess
import threading
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qsl, quote, unquote, urlencode

from pyarrow import fs

HOST = "127.0.0.1"
KEY, SECRET, REGION = "invented-key-id", "invented-secret-4711", "us-east-1"


def find_minio():
    installed = Path(__file__).resolve().parents[2] / "target" / "tools" / "bin" / "minio"
    return os.environ.get("MINIO") or shutil.which("minio") or shutil.which(installed)


def settings(port):
    """Even a program that asked for a machine's role would stay on this port."""
    endpoint = f"http://{HOST}:{port}"
    return {
        "AWS_ACCESS_KEY_ID": KEY,
        "AWS_SECRET_ACCESS_KEY": SECRET,
        "AWS_REGION": REGION,
        "AWS_ENDPOINT_URL": endpoint,
        "AWS_METADATA_ENDPOINT": endpoint,
        "AWS_EC2_METADATA_DISABLED": "true",
        "NO_PROXY": HOST,
        "no_proxy": HOST,
    }


class Server:
    """Objects are named by `s3://` URLs. `env` is what a client needs."""

    def __init__(self, port):
        self.port, self.env = port, settings(port)
        self.endpoint = self.env["AWS_ENDPOINT_URL"]
        self.numbers = itertools.count(1)
        self.files = fs.S3FileSystem(
            access_key=KEY,
            secret_key=SECRET,
            region=REGION,
            endpoint_override=self.endpoint,
            allow_bucket_creation=True,
        )

    def send(self, method, target, body=b"", headers=()):
        """Signs a request (AWS Signature Version 4), and gives the answer's status, headers and body."""
        now, digest = time.strftime("%Y%m%dT%H%M%SZ", time.gmtime()), hashlib.sha256(body).hexdigest()
        own = {"host": f"{HOST}:{self.port}", "x-amz-content-sha256": digest, "x-amz-date": now}
        headers = dict(headers) | own
        names = sorted(name for name in headers if name == "host" or name.startswith("x-amz-"))
        path, _, query = target.partition("?")
        query = urlencode(sorted(parse_qsl(query, keep_blank_values=True)), quote_via=quote)
        lines = [method, path, query, *(f"{name}:{headers[name]}" for name in names), "", ";".join(names), digest]
        scope = [now[:8], REGION, "s3", "aws4_request"]
        text = ["AWS4-HMAC-SHA256", now, "/".join(scope), hashlib.sha256("\n".join(lines).encode()).hexdigest()]
        signature = f"AWS4{SECRET}".encode()
        for part in [*scope, "\n".join(text)]:
            signature = hmac.digest(signature, part.encode(), "sha256")
        headers["authorization"] = (
            f"{text[0]} Credential={KEY}/{text[2]}, SignedHeaders={';'.join(names)}, Signature={signature.hex()}"
        )
        connection = http.client.HTTPConnection(HOST, self.port, timeout=60)
        try:
            connection.request(method, target, body, headers)
            answer = connection.getresponse()
            return answer.status, answer.getheaders(), answer.read()
        finally:
            connection.close()

    def _ask(self, method, url, body=b""):
        status, _, answer = self.send(method, quote(url.removeprefix("s3:/")), body)
        assert status < 300, answer
        return answer

    def bucket(self):
        """The URL of a new, empty bucket."""
        url = f"s3://bucket-{next(self.numbers)}"
        self._ask("PUT", url)
        return url

    def put(self, url, content):
        self._ask("PUT", url, content.encode() if isinstance(content, str) else content)

    def get(self, url):
        return self._ask("GET", url)

    def delete(self, url):
        self._ask("DELETE", url)

    def keys(self, url):
        """Of all objects below `url`, relative to it."""
        folder = url.removeprefix("s3://")
        found = self.files.get_file_info(fs.FileSelector(folder, recursive=True, allow_not_found=True))
        return sorted(info.path.removeprefix(f"{folder}/") for info in found if info.is_file)

    def contents(self, url):
        return {key: self.get(f"{url}/{key}") for key in self.keys(url)}

    @contextmanager
    def proxy(self, meddle=None):
        proxy = Proxy(self, meddle)
        threading.Thread(target=proxy.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield proxy
        finally:
            proxy.shutdown()
            proxy.server_close()


@contextmanager
def serve(program, folder):
    with socket.socket() as free:
        free.bind((HOST, 0))
        port = free.getsockname()[1]
    env = {
        "HOME": str(folder),
        "PATH": os.environ["PATH"],
        "MINIO_ROOT_USER": KEY,
        "MINIO_ROOT_PASSWORD": SECRET,
        "MINIO_BROWSER": "off",
        "MINIO_UPDATE": "off",
        "MINIO_CALLHOME_ENABLE": "off",
        # Lets it use a folder on the system's own disk.
        "MINIO_CI_CD": "on",
    }
    log = folder / "minio.log"
    with log.open("w") as sink:
        command = [program, "server", "--quiet", "--address", f"{HOST}:{port}", folder / "data"]
        process = subprocess.Popen(command, env=env, stdout=sink, stderr=sink)
    try:
        server, deadline = Server(port), time.monotonic() + 60
        while True:
            with suppress(OSError):
                if server.send("GET", "/")[0] == 200:
                    break
            assert process.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.1)
        yield server
    finally:
        process.kill()
        process.wait()


@dataclass
class Request:
    number: int
    method: str
    target: str
    headers: dict

    @property
    def url(self):
        return "s3:/" + unquote(self.target.partition("?")[0])

    @property
    def is_commit(self):
        return self.method == "PUT" and re.search(r"/audit/\d+\.parquet$", self.url) is not None


CUT_BEFORE, CUT_AFTER = "before the server gets the request", "before the client gets the answer"


class Proxy(ThreadingHTTPServer):
    """`meddle` sees each request first, and may change its target and headers, since the proxy signs it anew.

    It returns None to pass the request on, one of the two cuts, or the status and code of an error to answer with.
    """

    request_queue_size = 64

    def __init__(self, s3, meddle):
        super().__init__((HOST, 0), Relay)
        self.s3, self.meddle, self.env = s3, meddle, settings(self.server_port)
        self.requests, self.numbers = [], itertools.count()


class Relay(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def relay(self):
        proxy, body = self.server, self.rfile.read(int(self.headers.get("content-length", 0)))
        headers = {name.lower(): value for name, value in self.headers.items()}
        request = Request(next(proxy.numbers), self.command, self.path, headers)
        proxy.requests.append(request)
        fate = proxy.meddle(request) if proxy.meddle else None
        if isinstance(fate, tuple):
            # Like a real server's, this answer repeats the request's credentials.
            body = f"<Error><Code>{fate[1]}</Code><Message>{headers.get('authorization')}</Message></Error>".encode()
            status, headers = fate[0], [("Content-Length", len(body))]
        elif fate != CUT_BEFORE:
            status, headers, body = proxy.s3.send(self.command, request.target, body, headers)
        if fate in (CUT_BEFORE, CUT_AFTER):
            self.close_connection = True
            return
        self.send_response_only(status)
        for name, value in headers:
            if name.lower() == "transfer-encoding":
                name, value = "Content-Length", len(body)
            self.send_header(name, value)
        self.end_headers()
        if self.command != "HEAD":
            self.wfile.write(body)

    do_GET = do_HEAD = do_PUT = do_POST = do_DELETE = relay

    def handle(self):
        with suppress(ConnectionError):
            super().handle()

    def log_message(self, *_):
        pass
