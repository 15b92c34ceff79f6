"""Handing one letter to the mail server."""

import smtplib
import ssl
from contextlib import closing, suppress
from email.charset import BASE64, Charset
from email.header import Header
from email.message import Message
from email.mime.image import MIMEImage
from email.mime.multipart import MIMEMultipart
from email.mime.nonmultipart import MIMENonMultipart
from email.utils import format_datetime
from urllib.parse import unquote, urlsplit

from django.utils.timezone import localtime
from django.utils.translation import gettext_noop

from constants import secret_store
from constants.errors import cause_of
from constants.keys import Key
from constants.values import Values
from monitoring.alarms.models import Letter
from monitoring.alarms.outbox import NotSent

SERVER_KEY = Key.parse("station/station_mail_server")
TIME_LIMIT_S = 10.0
_PORTS = {"smtp": 587, "smtps": 465, "smtp+plain": 25}
_FINAL_CODES = range(500, 600)
_NO_STARTTLS = gettext_noop(
    "the mail server does not offer STARTTLS. "
    "Use smtps:// if it has TLS, or smtp+plain:// for a relay on your own network"
)


def send(letter: Letter, common: Values) -> None:
    """If only some recipients are refused, they alone are left on the letter."""
    server, sender = common["station_mail_server"], common["station_mail_sender"]
    password = password_for(common)
    try:
        refused = _hand_over(server, password, sender, letter)
    except smtplib.SMTPRecipientsRefused as error:
        refused = error.recipients
    except smtplib.SMTPAuthenticationError as error:
        raise NotSent(gettext_noop("the mail server does not accept the user and password")) from error
    except smtplib.SMTPResponseException as error:
        raise NotSent(_reply(error.smtp_code, error.smtp_error)) from error
    except (OSError, UnicodeError) as error:
        raise NotSent(cause_of(error)) from error
    if refused:
        # With 421 the server hangs up before the message, so nobody has it.
        if all(code != 421 for code, _ in refused.values()):
            letter.recipients = list(refused)
        causes = "; ".join(f"{who}: {_reply(*reply)}" for who, reply in refused.items())
        raise NotSent(causes, for_good=all(code in _FINAL_CODES for code, _ in refused.values()))


def password_for(common: Values) -> str:
    """Raises `NotSent` unless mail is set up."""
    server, sender = common["station_mail_server"], common["station_mail_sender"]
    if not (server and sender):
        raise NotSent(gettext_noop("station_mail_server and station_mail_sender must both be set"))
    password = secret_store.get(SERVER_KEY, server) or ""
    if urlsplit(server).username and not (password and password.isascii()):
        raise NotSent(gettext_noop("the mail server needs a stored password, in ASCII"))
    return password


def _hand_over(server: str, password: str, sender: str, letter: Letter) -> dict[str, tuple[int, bytes]]:
    parts, tls = urlsplit(server), ssl.create_default_context()
    host, port = parts.hostname or "", parts.port or _PORTS[parts.scheme]
    with closing(
        smtplib.SMTP_SSL(host, port, timeout=TIME_LIMIT_S, context=tls)
        if parts.scheme == "smtps"
        else smtplib.SMTP(host, port, timeout=TIME_LIMIT_S)
    ) as link:
        if parts.scheme == "smtp":
            try:
                link.starttls(context=tls)
            except smtplib.SMTPNotSupportedError as error:
                raise NotSent(_NO_STARTTLS) from error
        if parts.username:
            link.login(unquote(parts.username), password)
        refused = link.send_message(_message(letter, sender), sender, letter.recipients)
        with suppress(OSError):  # the message is taken, whatever becomes of the goodbye
            link.quit()
    return refused


def _message(letter: Letter, sender: str) -> Message:
    utf8 = Charset("utf-8")
    utf8.header_encoding = utf8.body_encoding = BASE64  # loading Apprise changes the default
    message: Message = MIMENonMultipart("text", "plain")
    message.set_payload(letter.body, utf8)
    if letter.picture:
        picture = MIMEImage(bytes(letter.picture), "png")
        picture.add_header("Content-Disposition", "inline", filename="rain.png")
        message = MIMEMultipart(_subparts=[message, picture])
    # Always encoded. `EmailMessage` would decode a name that looks like an encoded word, newlines and all.
    message["Subject"] = Header(letter.subject, utf8, header_name="Subject").encode()
    message["From"], message["To"] = sender, ", ".join(letter.recipients)
    message["Date"] = format_datetime(localtime(letter.created_at))
    message["Message-ID"] = f"<{letter.key}@{sender.rpartition('@')[2]}>"
    message["Auto-Submitted"] = "auto-generated"
    return message


def _reply(code: int, text: bytes | str) -> str:
    return f"{code} {text.decode(errors='replace') if isinstance(text, bytes) else text}"
