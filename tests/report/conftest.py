import pytest

import fmeaflow


@pytest.fixture
def show(browser, tmp_path):
    """Opens a study's report, and fails if that logs an error, opens a dialog or loads anything."""
    pages, incidents = [], []

    def open_report(path, language="en", options=None, **context):
        results = fmeaflow.analyze(fmeaflow.load(path), **options or {})
        fmeaflow.write_report(results, tmp_path / "report.html", language=language)
        pages.append(page := browser.new_page(**context))
        page.on("console", lambda message: incidents.append(message.text))
        page.on("pageerror", lambda error: incidents.append(error.stack))
        page.on("dialog", lambda dialog: (incidents.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: request.is_navigation_request() or incidents.append(request.url))
        page.goto((tmp_path / "report.html").as_uri())
        page.evaluate("document.fonts.ready")
        return page

    yield open_report
    for page in pages:
        page.close()
    assert incidents == []
