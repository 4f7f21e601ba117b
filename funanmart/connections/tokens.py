"""Keeping a till's token. Its key comes from SECRET_KEY, which is not in the database."""

import base64

from cryptography.fernet import Fernet, InvalidToken
from django.utils.crypto import salted_hmac

from funanmart.connections.models import Connection, Secret
from funanmart.connections.tills.base import TokenRefusedError
from funanmart.wording import Message, gettext_noop

MISSING = gettext_noop("The token for %(till)s is not on this computer, as after a restore. Paste it again.")


def keep(connection: Connection, token: str) -> None:
    Secret.objects.update_or_create(
        connection=connection, defaults={"encrypted": _cipher().encrypt(token.encode())}
    )


def read(connection: Connection) -> str:
    try:
        return _cipher().decrypt(bytes(Secret.objects.get(connection=connection).encrypted)).decode()
    except (Secret.DoesNotExist, InvalidToken):
        raise TokenRefusedError(Message(MISSING, till=str(connection))) from None


def _cipher() -> Fernet:
    return Fernet(base64.urlsafe_b64encode(salted_hmac("till tokens", "", algorithm="sha256").digest()))
