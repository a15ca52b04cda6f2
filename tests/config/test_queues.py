import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connections
from django_tasks_db.models import DBTaskResult

from accounts import mail
from config import worker
from exports import actions as exports
from exports import stored
from exports.models import Delivery
from jobs.checks import jobs
from pmxspec.formats import FORMATS
from tests.config.launcher import eventually
from tests.jobs.checks.test_checks import start


@pytest.fixture
def beside_a_worker(transactional_db):
    """Call it with a function, which runs while the real worker does."""
    handlers = {number: signal.getsignal(number) for number in worker._STOP_SIGNALS}

    def run(scenario):
        def play():
            try:
                scenario()
            finally:
                connections.close_all()
                signal.raise_signal(signal.SIGTERM)

        with ThreadPoolExecutor(1) as pool:
            played = pool.submit(play)
            worker.work()
        played.result()

    yield run
    for number, handler in handlers.items():
        signal.signal(number, handler)


def test_mail_and_deliveries_pass_a_check_and_a_pdf_even_if_the_last_release_queued_them(
    beside_a_worker, spec, author, mailoutbox, monkeypatch
):
    held, let_go, render = set(), threading.Event(), stored.render

    def hold(name):
        held.add(name)
        let_go.wait(60)

    def slowly(edition, format_):
        if format_.key != "pdf":
            return render(edition, format_)
        hold("pdf")
        return stored.File("a.pdf", b"%PDF")

    def deliver(key):
        return exports.deliver(actor=author, version=spec.latest, format_=FORMATS[key])

    def arrived(delivery):
        return Delivery.objects.filter(pk=delivery.pk, status="delivered").exists()

    monkeypatch.setattr(stored, "render", slowly)
    monkeypatch.setattr(jobs, "run", lambda *_: hold("check"))
    DBTaskResult.objects.all().delete()
    start(author)
    pdf = deliver("pdf")
    DBTaskResult.objects.update(queue_name="default")

    def scenario():
        try:
            eventually(lambda: held == {"check", "pdf"}, seconds=20)
            mail.send(to=[author], subject="Meanwhile", body="")
            csv = deliver("csv")
            eventually(lambda: mailoutbox and arrived(csv), seconds=20)
            assert not arrived(pdf)
        finally:
            let_go.set()
        eventually(lambda: arrived(pdf))

    beside_a_worker(scenario)
    assert set(DBTaskResult.objects.values_list("status", flat=True)) == {"SUCCESSFUL"}
