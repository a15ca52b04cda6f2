import ssl
from functools import cached_property

from django.conf import settings
from django.core.mail.backends import smtp

from pmxspec import certificates


class EmailBackend(smtp.EmailBackend):
    """Django's, trusting the company's certificate authority too."""

    @cached_property
    def ssl_context(self) -> ssl.SSLContext:
        return certificates.trusting(settings.CA_FILE)
