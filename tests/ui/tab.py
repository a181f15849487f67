"""A browser tab without a browser."""

import time

from streamlit.testing.v1 import AppTest

from emscore.resources import APP_SCRIPT
from emscore.ui.widgets.navigation import PAGES


class Tab:
    def __init__(self):
        self.app = AppTest.from_file(str(APP_SCRIPT), default_timeout=300)

    def go(self, page):
        self.app.switch_page(PAGES[page].path)
        return self.settle()

    def press(self, label):
        next(button for button in self.app.button if button.label == label).click()
        return self.settle()

    def settle(self):
        while self.app.run().get("progress"):
            time.sleep(0.3)
        assert not self.app.exception
        return self

    @property
    def messages(self):
        main = self.app.main
        return " ".join(
            each.value.replace("\\", "") for each in [*main.error, *main.warning, *main.info]
        )
