"""Headless Chromium, cut off from the network, and ways to ask it about a page."""

import base64
import json
import os
import shutil

import pytest

DESKTOP, PHONE = (1360, 900), (390, 800)
HOSTILE = (
    "</script><script>window.hit=1</script><img src=x onerror=window.hit=1> \"A\" & 'B' {{7*7}}"
)


def number(text):
    """Read the number that a text of the page starts with."""
    return float(text.split()[0].replace(",", "").replace("−", "-"))


def middle(link):
    return link.geometry.interpolate(0.5, normalized=True).coords[0]


def start_chromium():
    """Return a driver for the system's Chromium, or skip the test with the reason."""
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    driver = shutil.which("chromedriver")
    if not (browser and driver):
        pytest.skip("the page's tests need chromium and chromedriver on the PATH")
    webdriver = pytest.importorskip("selenium.webdriver")
    options = webdriver.ChromeOptions()
    options.binary_location = browser
    for flag in (
        "--headless=new",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-dev-shm-usage",
        "--disable-gpu",
        "--hide-scrollbars",
        "--host-resolver-rules=MAP * ~NOTFOUND",
        "--no-first-run",
        "--no-proxy-server",
    ):
        options.add_argument(flag)
    if hasattr(os, "geteuid") and os.geteuid() == 0:  # Chromium's sandbox refuses to run as root
        options.add_argument("--no-sandbox")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    # With both paths given, Selenium looks for no download.
    return webdriver.Chrome(options, webdriver.ChromeService(driver))


class Page:
    """A report that is open in the browser, with its map ready."""

    def __init__(self, driver, path, size=DESKTOP, density=1):
        self.driver, self.url = driver, path.resolve().as_uri()
        metrics = {"width": size[0], "height": size[1], "deviceScaleFactor": density}
        driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics | {"mobile": False})
        driver.get("about:blank")
        driver.get_log("browser"), driver.get_log("performance")
        driver.get(self.url)
        self.wait()

    def wait(self):
        from selenium.webdriver.support.wait import WebDriverWait

        def is_ready(_):
            assert self.errors() == []
            return self.find("#map").get_attribute("data-ready-ms")

        self.ready_ms = int(WebDriverWait(self.driver, 60, 0.05).until(is_ready))

    def find(self, selector):
        return self.driver.find_element("css selector", selector)

    def texts(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map(e => e.textContent)"
        return [" ".join(text.split()) for text in self.driver.execute_script(script, selector)]

    def choose(self, selector, text):
        from selenium.webdriver.support.select import Select

        Select(self.find(selector)).select_by_visible_text(text)

    def errors(self):
        """Return what the console has said since the last call."""
        return [entry["message"] for entry in self.driver.get_log("browser")]

    def requests(self):
        """Return what the page has asked for since the last call, other than itself."""
        events = (json.loads(e["message"])["message"] for e in self.driver.get_log("performance"))
        sent = (e["params"] for e in events if e["method"] == "Network.requestWillBeSent")
        urls = (each["request"]["url"] for each in sent if each["documentURL"].startswith(self.url))
        return [url for url in urls if not url.startswith((self.url, "data:"))]

    def colours(self, layer):
        """Count the opaque pixels of a layer's canvas by colour."""
        return self.driver.execute_script(
            """const canvas = document.getElementById(arguments[0] + "-canvas");
            const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
            copy.drawImage(canvas, 0, 0);
            const { data } = copy.getImageData(0, 0, canvas.width, canvas.height), counts = {};
            for (let i = 0; i < data.length; i += 4) {
              if (data[i + 3] < 255) continue;
              const rgb = (1 << 24) + (data[i] << 16) + (data[i + 1] << 8) + data[i + 2];
              const colour = "#" + rgb.toString(16).slice(1);
              counts[colour] = (counts[colour] ?? 0) + 1;
            }
            return counts;""",
            layer,
        )

    def point_at(self, lon, lat):
        """Close any pop-up, and return where a place is in the window."""
        return self.driver.execute_script(
            """atlas.map.closePopup();
            atlas.map.stop();
            const map = document.getElementById("map");
            map.scrollIntoView({ block: "center" });
            const box = map.getBoundingClientRect();
            const point = atlas.map.latLngToContainerPoint([arguments[1], arguments[0]]);
            return [box.x + point.x, box.y + 1 + point.y];""",
            lon,
            lat,
        )

    def hover_at(self, lon, lat):
        """Move the mouse over the map, and return the name that shows."""
        x, y = self.point_at(lon, lat)
        event = {"type": "mouseMoved", "x": x, "y": y}
        self.driver.execute_cdp_cmd("Input.dispatchMouseEvent", event)
        return "".join(self.texts(".leaflet-tooltip"))

    def click_at(self, lon, lat, pixels_below=0, pointer="mouse"):
        """Click or tap the map, and return the pop-up's heading and its facts."""
        x, y = self.point_at(lon, lat)
        place = {"x": x, "y": y + pixels_below}
        if pointer == "finger":
            for kind, points in (("touchStart", [place]), ("touchEnd", [])):
                event = {"type": kind, "touchPoints": points}
                self.driver.execute_cdp_cmd("Input.dispatchTouchEvent", event)
            self.settle()
        for kind in ("mousePressed", "mouseReleased") * (pointer == "mouse"):
            event = {"type": kind, "button": "left", "clickCount": 1} | place
            self.driver.execute_cdp_cmd("Input.dispatchMouseEvent", event)
        return self.popup()

    def settle(self):
        """Wait until a tap has become a click, and the map has made room for a pop-up."""
        self.driver.execute_async_script(
            """const check = () => setTimeout(
              document.querySelector(".leaflet-pan-anim") ? check : arguments[0], 50);
            setTimeout(check, 350);"""
        )

    def popup(self):
        """Return the heading, and each value with any word on its origin."""
        facts = self.driver.execute_script(
            """return [...document.querySelectorAll(".leaflet-popup dt")].map((term) => [
              term.firstChild.textContent,
              [...term.nextSibling.childNodes].map((each) => each.textContent).join(" "),
            ])"""
        )
        facts = {" ".join(term.split()): " ".join(value.split()) for term, value in facts}
        return "".join(self.texts(".leaflet-popup h3")), facts

    def ranked(self):
        """Return the list that shows, as names and amounts."""
        shown = ".ranked:not([hidden] *)"
        amounts = map(number, self.texts(f"{shown} .amount"))
        return list(zip(self.texts(f"{shown} .name"), amounts, strict=True))

    def search(self, text):
        """Type into the search, and return each street that it finds with what it says of it."""
        self.find("#search").clear()
        self.find("#search").send_keys(text)
        return dict(zip(self.texts("#found strong"), self.texts("#found .small"), strict=True))

    def pdf(self):
        options = {"paperWidth": 8.27, "paperHeight": 11.69}
        return base64.b64decode(self.driver.execute_cdp_cmd("Page.printToPDF", options)["data"])
