"""The TLS context for outgoing connections, which decides whose certificates are trusted."""

import ssl


def trusting(ca_file: str) -> ssl.SSLContext:
    """Trusts the operating system's authorities, and those in `ca_file` if one is named."""
    import truststore

    context = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    if ca_file:
        context.load_verify_locations(ca_file)
    return context
