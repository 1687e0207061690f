# SPDX-License-Identifier: LGPL-2.1-or-later
"""The task explore: its server, and its page in headless Chromium."""

import base64
import contextlib
import http.client
import io
import json
import socket
import struct
import sys
import unittest
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
from matplotlib import colormaps
from matplotlib.image import imread
from program import ROOT, ProgramTest, settings
from selenium.webdriver import ActionChains, Keys

sys.path.insert(0, str(ROOT / "scripts"))
from browser import Browser, explorer  # noqa: E402

HERE = Path(__file__).resolve().parent

# At site coordinates, u = 293 + x (length - x) / (2 k) from its left end.
BAR = settings(
    Mesh__Subdivisions=6, Mesh__Refinements=0,
    Parameters__Ranges="length: 1, 2; k: 0.1, 10",
    Shape__Displacement="5e6 + (length - 1) * x, 0",
    Diffusion__Conductivity="k", Boundaries__Value="0, 1: 293",
    Boundaries__Insulated="2, 3")


class Explorer(ProgramTest):
    program = "dtm-diffusion"

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.summary("train", *BAR, "--tolerance=1e-5", output="bar")
        cls.stack = contextlib.ExitStack()
        cls.addClassCleanup(cls.stack.close)
        cls.address = cls.stack.enter_context(explorer(
            cls.command("explore", "--output=bar"), cls.folder))
        cls.port = urlsplit(cls.address).port


class Server(Explorer):
    def ask(self, path, body=None, method=None, **headers):
        connection = http.client.HTTPConnection("127.0.0.1", self.port)
        self.addCleanup(connection.close)
        if isinstance(body, dict):
            body = json.dumps(body)
        connection.request(
            method or ("POST" if body else "GET"), path, body,
            {"Content-Type": "application/json"} | {
                key.replace("_", "-"): text for key, text in headers.items()})
        response = connection.getresponse()
        return response.status, response.read()

    def test_the_picture_is_the_exact_solution(self):
        model = json.loads(self.ask("/model")[1])
        lower, upper = np.array(model["lower"]), np.array(model["upper"])
        for path in ("/reduced", "/full"):
            _, body = self.ask(path, {"parameters": [[1.7, 0.4]]})
            length, = struct.unpack_from("I", body)
            head = json.loads(body[4:4 + length])
            numbers = np.frombuffer(body, "f", offset=4 + length).astype(float)
            self.assertEqual(head["sampled"], model["model"]["sampled_points"])
            points = (numbers[:-head["values"]].reshape(-1, 2)
                      * np.linalg.norm(upper - lower) + (lower + upper) / 2)
            x = points[:head["points"], 0] - 5e6
            values = numbers[-head["values"]:]
            np.testing.assert_allclose(
                head["lowest"] + values * (head["highest"] - head["lowest"]),
                293 + x * (1.7 - x) / 0.8, rtol=0, atol=1e-6)
            # The sampled ones are Gauss points of the moved cells.
            places = (points[head["points"]:] - [5e6, 0]) / [1.7, 1] * 6 % 1
            self.assertLess(abs(abs(places - 0.5)[..., None]
                                - [0, 0.15**0.5]).min(axis=2).max(), 1e-5)

    def test_only_its_own_page_on_this_machine(self):
        question = {"parameters": [[1, 1]]}
        own = f"127.0.0.1:{self.port}"
        for status, headers in [
                (200, {"Origin": f"http://{own}"}),
                (200, {"Host": "localhost:8", "Origin": "http://localhost:8"}),
                (403, {"Host": f"example.org:{self.port}"}),
                (403, {"Host": "127.0.0.1.example.org"}),
                (403, {"Origin": "http://example.org"}),
                (403, {"Origin": "http://127.0.0.1:1"}),
                (403, {"Origin": "null"})]:
            self.assertEqual(self.ask("/", **headers)[0], status, headers)
            self.assertEqual(self.ask("/reduced", question, **headers)[0],
                             status, headers)
        self.assertEqual(
            self.ask("/full", question, Content_Type="text/plain")[0], 415)
        listeners = [line.split()[1] for line in
                     Path("/proc/net/tcp").read_text("ascii").splitlines()
                     if line.split()[1].endswith(f":{self.port:04X}")
                     and line.split()[3] == "0A"]
        self.assertEqual(listeners, [f"0100007F:{self.port:04X}"])

    def test_a_refused_body_is_no_request(self):
        inner = b"GET /model HTTP/1.1\r\nHost: localhost\r\n\r\n"
        with socket.create_connection(("127.0.0.1", self.port)) as line:
            line.sendall(b"POST /full HTTP/1.1\r\nHost: example.org\r\n"
                         b"Content-Length: %d\r\n\r\n" % len(inner) + inner)
            reply = line.makefile("rb").read()
        self.assertEqual((reply[9:12], reply.count(b"HTTP/1.1")), (b"403", 1))

    def test_no_other_file(self):
        for path in ("/model.h5", "/bar/model.h5", "/../report/report.py",
                     "/%2e%2e/report/report.py", "/full", "/" + "a" * 5000):
            self.assertEqual(self.ask(path)[0], 404, path)
        self.assertEqual(self.ask("/", "a", "PUT")[0], 405)

    def test_sizes_and_bad_questions(self):
        self.assertEqual(
            self.ask("/reduced", None, "POST", Content_Length="70000")[0], 413)
        self.assertEqual(self.ask("/reduced", None, "POST",
                                  Transfer_Encoding="chunked")[0], 411)
        self.assertEqual(self.ask(
            "/", **{f"X{i}": "a" * 8000 for i in range(9)})[0], 431)
        for body in ("{", "[" * 60000, "[]", {"parameters": []},
                     {"parameters": [[1]]}, {"parameters": [["a", 1]]},
                     {"parameters": [[1, 1]] * 201},
                     {"parameters": [[1, 1]], "view": 1},
                     {"parameters": [[1, 1]], "frame": -1}):
            self.assertEqual(self.ask("/reduced", body)[0], 400, body)
        self.assertEqual(self.ask("/full", {"parameters": [[1, 1]]})[0], 200)

    def test_it_leaves_the_folder_alone(self):
        self.assertTrue((self.folder / "bar" / "summary.json").exists())
        self.call("solve", "--output=bar")

    def test_refusals(self):
        self.refused(f"Cannot listen on port {self.port}", "explore",
                     "--output=bar", *settings(Explore__Port=self.port))
        self.refused("none.h5", "explore", "--model=none.h5")
        self.assertIn("without mpirun", self.call(
            "explore", "--output=bar", ranks=2, status=2).stderr)


class Page(Explorer):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.page = cls.stack.enter_context(Browser())

    def tearDown(self):
        # The page must not outlive its server.
        self.page.get("about:blank")
        self.assertEqual(self.page.get_log("browser"), [])

    def show_stored(self, program, model):
        self.page.show(self.enterContext(explorer(
            [self.command()[0].replace(self.program, program), "explore",
             "--model", HERE / model / "model.h5"])))

    def pixels(self):
        address = self.page.execute_script(
            "return document.getElementById('picture').toDataURL()")
        return imread(io.BytesIO(base64.b64decode(address.split(",")[1])))

    def table(self):
        return {row[0]: row[1:] for row in self.page.execute_script(
            """return [...document.getElementById("outputs").rows].map(
                   row => [...row.cells].map(cell => cell.textContent))""")}

    def type_value(self, name, value):
        box = self.page.find_element(
            "css selector", f"[aria-label='{name}, as a number']")
        box.send_keys(Keys.CONTROL, "a")
        box.send_keys(value, Keys.ENTER)

    def compare(self):
        self.page.by_id("full").send_keys(Keys.ENTER)
        self.page.wait_for(lambda: "took" in self.page.text("comparison"))

    def test_sliders_redraw_the_shape_and_the_field(self):
        self.page.show(self.address)
        self.page.set("parameter-1", 100)  # The middle of two decades is 1.
        for step, length in [(0, 1), (150, 1.75)]:
            self.page.set("parameter-0", step)
            self.assertEqual(self.page.text("status"), "ok")
            value, bound = self.table()["energy"]
            self.assert_close(float(value), length**3 / 12, 1e-5)
            self.assertRegex(bound, r"± \d")
            self.assertAlmostEqual(float(self.page.text("highest")),
                                   293 + length**2 / 8, 3)
            pixels = self.pixels()
            rows, columns = np.nonzero(pixels[..., 3])
            self.assert_close(np.ptp(columns) / np.ptp(rows), length, 0.01)
            line = pixels[rows[len(rows) // 2],
                          columns.min():columns.max() + 1]
            x = np.linspace(0, 1, len(line))
            np.testing.assert_allclose(
                line, colormaps["viridis"](4 * x * (1 - x)), atol=0.08)

    def test_statuses(self):
        self.page.show(self.address)
        for value, status, words in [("2.5", "outside box", "extrapolation"),
                                     ("-1", "inverted", "inverted")]:
            self.type_value("length", value)
            self.page.wait_for(lambda: self.page.text("status") == status)
            self.assertIn(words, self.page.by_id("message").text)
        self.assertEqual(self.table()["energy"], ["–", "–"])

    def test_by_keyboard_alone(self):
        self.page.show(self.address)
        before, reached = self.pixels(), []
        for _ in range(13):
            ActionChains(self.page).send_keys(Keys.TAB).perform()
            focus = self.page.switch_to.active_element
            self.assertTrue(focus.accessible_name)
            reached.append(focus.get_attribute("id"))
            if reached[-1] == "parameter-0":
                focus.send_keys(Keys.END)
                self.page.wait_for(lambda: self.table()["volume"][0] == "2")
            if reached[-1] == "sampled":
                before = self.pixels()
                focus.send_keys(Keys.SPACE)
        self.assertLessEqual({"picture", "parameter-1", "full", "view",
                              "whole", "output", "along"}, set(reached))
        red = np.all(abs(self.pixels()[..., :3] * 255 - [232, 53, 43]) < 2, 2)
        self.assertTrue(red.any() and (before != self.pixels()).any())

    def test_a_plot_and_a_full_solve(self):
        self.page.show(self.address)
        self.page.wait_for(
            lambda: self.page.by_id("chart").get_attribute("aria-busy")
            == "false")
        path = self.page.find_element("css selector", "#chart .curve")
        x, y = np.array([point.split(",") for point in path.get_attribute("d")
                         [1:].split("L")], float).T
        lengths = 1 + (x - x[0]) / np.ptp(x)
        np.testing.assert_allclose((y - y[0]) / (y[-1] - y[0]),
                                   (lengths**3 - 1) / 7, atol=2e-3)
        self.compare()
        self.assert_close(float(self.table()["energy"][2]),
                          1.5**3 / 12 / 5.05, 1e-5)
        self.page.set("source", "difference")
        self.assertLess(abs(float(self.page.text("highest"))), 1e-6)
        self.page.set("parameter-0", 0)
        self.assertEqual(len(self.table()["energy"]), 2)

    def test_a_narrow_screen(self):
        self.page.show(self.address, 320, 600)
        self.compare()
        self.assertLessEqual(self.page.execute_script(
            "return document.documentElement.scrollWidth"), 320)
        self.page.execute_script("scrollTo(0, 400)")
        self.assertEqual(self.page.execute_script(
            "return document.getElementById('picture')"
            ".getBoundingClientRect().top"), 0)

    def test_stepping_through_time(self):
        self.show_stored(self.program, "version_6/warming")
        run = self.summary(
            "solve", "--model", HERE / "version_6/warming/model.h5"
        )["results"][0]["history"]
        last = self.pixels()
        self.page.set("frame", 2)
        self.assertIn(f"Time {run['time'][2]:g},",
                      self.page.text("frame-label"))
        self.assertTrue((self.pixels() != last).any())
        self.compare()
        reduced, _, full = self.table()["energy"]
        self.assert_close(float(reduced), run["outputs"]["energy"][2], 1e-5)
        self.assert_close(float(full), run["outputs"]["energy"][2], 0.05)

    def test_a_solid_in_3d_can_be_turned(self):
        self.summary("train", ROOT / "applications/diffusion/block.prm",
                     *settings(Mesh__Refinements=0, Training__Snapshots=8),
                     "--modes=4", output="block")
        self.page.show(self.enterContext(explorer(
            self.command("explore", "--output=block"), self.folder)))
        canvas, first = self.page.by_id("picture"), self.pixels()
        self.assertGreater(first[..., 3].mean(), 0.1)
        canvas.send_keys(Keys.ARROW_RIGHT)
        turned = self.pixels()
        self.assertGreater(abs(turned[..., 3] - first[..., 3]).mean(), 0.005)
        ActionChains(self.page).drag_and_drop_by_offset(
            canvas, -30, 0).perform()
        self.assertLess(abs(self.pixels() - first).mean(), 1e-4)

    def test_modes(self):
        self.show_stored("dtm-solid", "version_5/vibration")
        first = self.pixels()
        self.page.set("frame", 1)
        self.assertEqual(self.page.text("frame-label"), "Mode 2")
        self.assertGreater(abs(self.pixels() - first)[..., 3].mean(), 0.005)

    def test_names_stay_text(self):
        """No program of ours takes such a name, but a user's may."""
        name = "<img src=x onerror=alert(1)>&amp;"
        script = self.page.execute_cdp_cmd(
            "Page.addScriptToEvaluateOnNewDocument", {"source": f"""
                const name = {json.dumps(name)};
                const read = Response.prototype.json;
                Response.prototype.json = async function() {{
                  const found = await read.call(this);
                  if (found.title) found.title = found.views[0] =
                    found.parameters[0].name = found.outputs[1] = name;
                  return found;
                }};"""})
        self.addCleanup(self.page.execute_cdp_cmd,
                        "Page.removeScriptToEvaluateOnNewDocument", script)
        self.page.show(self.address)
        self.page.wait_for(lambda: name in self.page.text("chart"))
        for place in ("title", "parameters", "outputs", "view", "along"):
            self.assertIn(name, self.page.text(place))
        self.assertEqual(self.page.find_elements("tag name", "img"), [])


if __name__ == "__main__":
    unittest.main()
