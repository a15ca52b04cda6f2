"""The web process. `pmxspec serve` runs it on a socket that it has already bound."""

import gc
import signal
import socket
import sys

import waitress
from django.conf import settings
from django.urls import reverse

from jobs.subprocesses import pools, scratch

if __name__ == "__main__":
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    scratch.sweep()
    pools.readers.keep_warm()
    from config.wsgi import application  # Only now, so that the warm child starts meanwhile.

    reverse("home")  # Loads every view, so that no user waits for that.
    gc.freeze()  # What is loaded stays, and a collection need not walk it.
    waitress.serve(
        application,
        sockets=[socket.socket(fileno=int(sys.argv[1]))],
        threads=12,
        connection_limit=1_000,  # Each browser keeps several open.
        asyncore_use_poll=True,
        clear_untrusted_proxy_headers=not settings.SECURE_PROXY_SSL_HEADER,
        max_request_body_size=(max(settings.MAX_ATTACHMENT_MB, settings.MAX_DATASET_MB, 100) + 10)
        * 2**20,
        ident="pmxspec",
    )
