"""Headless Chromium on the console."""

import os
import shutil

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys


class Browser:
    def __init__(self, case, url):
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        options.accept_insecure_certs = True
        options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
        for flag in ["headless", "disable-gpu", "disable-quic", "no-first-run", "disable-sync",
                     "disable-background-networking", "disable-component-update", "no-proxy-server",
                     "window-size=1600,1040", f"user-data-dir={case.folder}/chromium",
                     *(["no-sandbox"] if os.geteuid() == 0 else [])]:
            options.add_argument("--" + flag)
        self._case = case
        self.driver = webdriver.Chrome(service=Service(shutil.which("chromedriver")),
                                       options=options)
        case.addCleanup(self.driver.quit)
        self.driver.get(url)

    def text(self, selector):
        return self.driver.execute_script(
            "return document.querySelector(arguments[0])?.textContent.replaceAll('\\xa0', ' ')",
            selector) or ""

    def shows(self, selector, words):
        self._case.eventually(lambda: words if words in (seen := self.text(selector)) else seen,
                              words)

    def press(self, label, within="body"):
        """Finds and clicks in one step, since the page redraws itself."""
        self._case.eventually(lambda: self.driver.execute_script(
            "const found = [...document.querySelectorAll(`${arguments[1]} :is(button, a)`)]"
            ".find((it) => it.textContent === arguments[0] && !it.hidden);"
            "found?.click(); return !!found", label, within))

    def submit(self, verb, **fields):
        for name, value in fields.items():
            self.driver.find_element(By.CSS_SELECTOR, f"dialog [name='{name}']").send_keys(value)
        self.press(verb, "dialog")

    def find(self, kind, words):
        """Chooses the first match, by keyboard alone."""
        self.driver.find_element(By.ID, "kind").send_keys(
            Keys.HOME, *[Keys.DOWN] * ["lightpath", "link", "node"].index(kind), "/")
        self.driver.switch_to.active_element.send_keys(Keys.CONTROL, "a", Keys.NULL, words,
                                                       Keys.ENTER)

    def errors(self):
        return [entry["message"] for entry in self.driver.get_log("browser")
                if entry["source"] != "network"]
