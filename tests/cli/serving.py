"""What the tests of serve and of its page share."""

import http.client
import time
from pathlib import Path
from urllib.parse import urlencode, urlsplit

from support import CliTest

# On SLOW_TEXT, this backtracks in every word for far longer than any test waits.
SLOW_QUERY = "/(?:a?){16}a{16}(?!a)[^a-z]/"
SLOW_TEXT = "".join(f"{'a' * 16}{chr(98 + n % 20)}{n}\n" for n in range(40000))


def wait_until(condition, what, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"waited in vain for {what}")
        time.sleep(0.01)
    return result


def process_status(process):
    """Its state and its parent, or None once it has gone."""
    try:
        state, parent = Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()[:2]
        return state, int(parent)
    except OSError:
        return None


class ServeTest(CliTest):
    def serve(self, *arguments, **options):
        self.server = self.start("serve", "--port", "0", *arguments, **options)
        self.url = self.server.stdout.readline().decode().strip()
        self.assertRegex(self.url, r"^http://127\.0\.0\.1:\d+/$")
        self.port = urlsplit(self.url).port

    def jobs(self):
        """The processes that are at work for the server."""
        return [int(path.name) for path in Path("/proc").glob("[0-9]*")
                if (status := process_status(path.name)) and status[1] == self.server.pid]

    def send(self, path, parameters=(), method="GET", **request):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)
        self.addCleanup(connection.close)
        query = urlencode(parameters, doseq=True)
        connection.request(method, f"{path}?{query}" if query else path, **request)
        return connection

    def get(self, *request, status=200, **options):
        """The body. The headers are left in `self.headers`."""
        connection = self.send(*request, **options)
        response = connection.getresponse()
        body, self.headers = response.read(), response.headers
        connection.close()
        self.assertEqual(response.status, status, (request, body[:500]))
        return body
