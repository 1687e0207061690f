# SPDX-License-Identifier: LGPL-2.1-or-later
"""Starts the task explore, and opens its page in headless Chromium."""

import contextlib
import re
import signal
import subprocess
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.support.wait import WebDriverWait

# Sets a control as a user would, and gives the milliseconds until the frame
# that shows the answer has been painted.
SET_AND_WAIT = """
    const [id, value, done] = arguments, start = performance.now();
    document.getElementById("picture").addEventListener("drawn", () =>
        requestAnimationFrame(() => setTimeout(() =>
            done(performance.now() - start))), {once: true});
    const control = document.getElementById(id);
    control.value = value;
    for (const type of ["input", "change"])
        control.dispatchEvent(new Event(type));"""


@contextlib.contextmanager
def explorer(command: list[str], folder: Path = Path()) -> Iterator[str]:
    """Gives its address. Ctrl-C must end it quietly."""
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE,
                          text=True) as process:
        try:
            assert process.stdout is not None
            yield re.findall(r"http://\S+", process.stdout.readline())[0]
        finally:
            process.send_signal(signal.SIGINT)
        assert process.wait() == 0


class Browser(webdriver.Chrome):
    def __init__(self) -> None:
        options: Any = webdriver.ChromeOptions()
        for flag in ("--headless=new", "--no-sandbox", "--disable-gpu",
                     "--disable-dev-shm-usage", "--no-proxy-server",
                     "--disable-background-networking",
                     "--host-resolver-rules="
                     "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"):
            options.add_argument(flag)
        options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
        super().__init__(service=Service("/usr/bin/chromedriver"),
                         options=options)
        self.set_script_timeout(120)

    def show(self, address: str, width: int = 1280, height: int = 800) -> None:
        self.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": width, "height": height, "deviceScaleFactor": 1,
            "mobile": False})
        self.get(address)
        self.wait_for(lambda: self.text("status"))

    def by_id(self, name: str) -> Any:
        return self.find_element("id", name)

    def text(self, name: str) -> str:
        return str(self.by_id(name).get_attribute("textContent"))

    def wait_for(self, condition: Callable[[], object]) -> None:
        WebDriverWait(self, 120, 0.02).until(lambda _: condition())

    def set(self, name: str, value: object) -> float:
        return float(self.execute_async_script(SET_AND_WAIT, name, value))
