"""Headless Chromium, driven through its DevTools pipe."""

import fcntl
import json
import os
import select
import shutil
import subprocess
import tempfile

from serving import wait_until

CHROMIUM = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
         "--disable-background-networking", "--disable-component-update", "--no-proxy-server",
         "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--remote-debugging-pipe"]
KEY_CODES = {"Enter": 13, "Escape": 27, "ArrowDown": 40}


class Browser:
    def __init__(self):
        self.profile = tempfile.mkdtemp(prefix="wordhuff-browser-")
        (commands, self.writer), (self.reader, answers) = os.pipe(), os.pipe()

        def place_pipes():
            copies = [fcntl.fcntl(fd, fcntl.F_DUPFD_CLOEXEC, 5) for fd in (commands, answers)]
            os.dup2(copies[0], 3)
            os.dup2(copies[1], 4)

        sandbox = ["--no-sandbox"] if os.geteuid() == 0 else []  # root can have no sandbox
        self.process = subprocess.Popen(
            [CHROMIUM, *FLAGS, *sandbox, f"--user-data-dir={self.profile}"], close_fds=False,
            preexec_fn=place_pipes, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        os.close(commands)
        os.close(answers)
        self.received, self.events, self.last_id, self.session = b"", [], 0, {}
        target = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", flatten=True, **target)
        for domain in ("Runtime", "Log", "Page", "Network"):
            self.call(f"{domain}.enable")
        self.call("Emulation.setFocusEmulationEnabled", enabled=True)

    def close(self):
        os.close(self.writer)  # which ends it
        try:
            self.process.wait(30)
        finally:
            self.process.kill()
            os.close(self.reader)
            shutil.rmtree(self.profile, ignore_errors=True)

    def receive(self):
        while b"\0" not in self.received:
            is_ready = select.select([self.reader], [], [], 120)[0]
            piece = os.read(self.reader, 1 << 20) if is_ready else b""
            if not piece:
                raise AssertionError("the browser does not answer")
            self.received += piece
        message, self.received = self.received.split(b"\0", 1)
        return json.loads(message)

    def call(self, method, **parameters):
        self.last_id += 1
        message = {"id": self.last_id, "method": method, "params": parameters, **self.session}
        os.write(self.writer, json.dumps(message).encode() + b"\0")
        while (answer := self.receive()).get("id") != self.last_id:
            self.events.append(answer)
        if "error" in answer:
            raise AssertionError(answer)
        return answer["result"]

    def seen(self, method):
        return [event["params"] for event in self.events if event.get("method") == method]

    def run(self, script):
        answer = self.call("Runtime.evaluate", expression=script, returnByValue=True,
                           awaitPromise=True)
        if "exceptionDetails" in answer:
            raise AssertionError((script, answer["result"]))
        return answer["result"].get("value")

    def each(self, selector, expression="e.textContent"):
        return self.run(f"[...document.querySelectorAll({json.dumps(selector)})]"
                        f".map((e) => {expression})")

    def wait_for(self, selector, expression="e.textContent"):
        return wait_until(lambda: self.each(selector, expression), selector)

    def settle(self):
        self.run("new Promise((done) => setTimeout(done))")  # a link's hashchange comes first
        self.wait_for("body:has(#tabs [aria-current]) #results[aria-busy=false]", "1")

    def visit(self, url):
        loads = len(self.seen("Page.loadEventFired"))
        self.call("Page.navigate", url="about:blank")
        wait_until(lambda: self.run("1") and len(self.seen("Page.loadEventFired")) > loads, url)
        self.call("Page.navigate", url=url)
        self.settle()

    def resize(self, width, height):
        self.call("Emulation.setDeviceMetricsOverride", width=width, height=height,
                  deviceScaleFactor=1, mobile=False)

    def click(self, selector, across=0.5):
        box = self.wait_for(selector, "e.getBoundingClientRect().toJSON()")[0]
        for kind in ("mousePressed", "mouseReleased"):
            self.call("Input.dispatchMouseEvent", type=kind, button="left", clickCount=1,
                      x=box["x"] + box["width"] * across, y=box["y"] + box["height"] / 2)

    def press(self, *keys):
        for key in keys:
            text = {"Enter": "\r"}.get(key, key if len(key) == 1 else "")
            for kind in ("keyDown", "keyUp"):
                self.call("Input.dispatchKeyEvent", type=kind, key=key, text=text,
                          windowsVirtualKeyCode=KEY_CODES.get(key, 0))

    def type(self, text):
        self.call("Input.insertText", text=text)
