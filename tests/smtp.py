"""A real SMTP server on loopback, and a station that is set up to use it."""

import ipaddress
import socket
import ssl
from datetime import UTC, datetime, timedelta
from email import message_from_bytes, policy

from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from tests.constants.edits import edit

USER, PASSWORD, SENDER = "duty@station.example", "mail-phrase-k3Vb", "amagumo@station.example"


class MailServer:
    """`with MailServer() as server:`. The scheme is that of `station_mail_server`."""

    def __init__(self, scheme="smtp+plain", certificate=None):
        self.mails, self.refusals, self._controller, self._options = [], {}, None, {}
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]
        self.url = f"{scheme}://{f'{USER}@' * bool(certificate)}127.0.0.1:{self.port}"
        if certificate:
            tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
            tls.load_cert_chain(certificate)
            self._options = {"authenticator": self._authenticate, "auth_require_tls": scheme == "smtp"}
            self._options |= {"tls_context": tls} if scheme == "smtp" else {"ssl_context": tls}

    def __enter__(self):
        self._controller = Controller(self, "127.0.0.1", self.port, ready_timeout=60, **self._options)
        self._controller.start()
        return self

    def __exit__(self, *_error):
        self._controller.stop()

    def adopt(self):
        edit({"station/station_mail_server": self.url, "station/station_mail_sender": SENDER})

    def _authenticate(self, _server, _session, _envelope, _mechanism, given):
        return AuthResult(success=given == (USER.encode(), PASSWORD.encode()), handled=False)

    async def handle_RCPT(self, _server, session, envelope, address, _options):
        if self._options and not session.authenticated:
            return "530 Sign in first"
        if address not in self.refusals:
            envelope.rcpt_tos.append(address)
        return self.refusals.get(address, "250 OK")

    async def handle_DATA(self, _server, _session, envelope):
        mail = message_from_bytes(envelope.content, policy=policy.default)
        mail.delivered_to = envelope.rcpt_tos
        self.mails.append(mail)
        return "250 OK"


def certificate(folder):
    """A file with a key and its self-signed certificate for 127.0.0.1."""
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name.from_rfc4514_string("CN=mail")
    host = x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))])
    span = now - timedelta(days=1), now + timedelta(days=1)
    signed = x509.CertificateBuilder(name, name, key.public_key(), 1, *span).add_extension(host, False)
    pem, path = serialization.Encoding.PEM, folder / "mail.pem"
    private = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    path.write_bytes(private + signed.sign(key, hashes.SHA256()).public_bytes(pem))
    return path
