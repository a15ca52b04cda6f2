"""How the editor's times grow with the number of variables.

Run it with `.venv/bin/pytest -s benchmarks/editor.py`.
"""

from statistics import median
from time import perf_counter

from specs.actions import locks
from tests import documents
from tests.fixtures.specs import submitted

REPEATS = 7

# From the keystroke to the next painted frame.
KEYSTROKE = """async (control) => {
    const start = performance.now();
    control.focus();
    document.execCommand("insertText", false, "x");
    await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    return performance.now() - start;
}"""


def measure(page, url):
    times = {"open": [], "keystroke": [], "save": []}
    for _ in range(REPEATS):
        page.goto("about:blank")
        start = perf_counter()
        page.goto(url)
        page.wait_for_function("document.querySelector('#saved').textContent === 'Saved'")
        times["open"].append(1000 * (perf_counter() - start))
        control = page.locator('[data-path="variables.bmi.notes"]')
        control.focus()
        page.wait_for_timeout(300)
        with page.expect_request_finished(lambda request: "/edits/" in request.url) as save:
            times["keystroke"].append(control.evaluate(KEYSTROKE))
        times["save"].append(save.value.timing["responseEnd"])
        page.wait_for_function("document.querySelector('#saved').textContent === 'Saved'")
    return {name: median(values) for name, values in times.items()}


def test_editor(open_page, author):
    page, results = open_page(author), []
    for count in (30, 300):
        spec = submitted(author, documents.with_variables(count))
        locks.acquire(actor=author, spec=spec)
        results.append(measure(page, f"/specs/{spec}/draft/#structure"))
    small, large = results
    for name, base in small.items():
        print(f"\n{name}: {base:.0f} ms, {large[name]:.0f} ms, ratio {large[name] / base:.1f}")
