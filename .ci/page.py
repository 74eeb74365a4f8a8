"""Opens the installed what-if page in Chromium, and waits for the bicycle plant's answer."""

import shutil
import subprocess

from playwright.sync_api import expect, sync_playwright

app = subprocess.Popen(["relot", "app", "bicycles", "--no-browser"], stdout=subprocess.PIPE)
try:
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.goto(app.stdout.readline().split()[-1].decode())
        expect(page.locator("#card-wait")).to_contain_text("30,071", timeout=60_000)
        expect(page.locator("#chart")).to_contain_text("Assembly")
finally:
    app.terminate()
