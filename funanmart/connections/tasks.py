"""The background job that reads from a till's service."""

import logging
import traceback

from funanmart.connections import linking, pulling, tokens
from funanmart.connections.models import Connection, Secret
from funanmart.connections.tills import TILLS
from funanmart.connections.tills.base import Till, TokenRefusedError
from funanmart.jobs.kinds import JobKind, register
from funanmart.jobs.work import Work
from funanmart.wording import Message, UserError, gettext_noop

logger = logging.getLogger(__name__)

SIGNS_OF_ANOTHER_FORMAT = (LookupError, TypeError, ValueError, AttributeError)


@register
class Pull(JobKind):
    """A failure is the connection's `problem` and no failed job, since the next try comes by itself."""

    name = linking.PULL_JOB
    label = Message(gettext_noop("Fetching from your till"))

    def start(self, work: Work) -> None:
        connection = work.shop.connections.filter(till=work.payload["till"]).first()
        if connection is None:
            return
        try:
            pulled = _pull(work, connection)
        except UserError as error:
            logger.info("%s: %s", work.job, error)
            with work.completing():
                Connection.objects.filter(pk=connection.pk).update(problem=error.message.to_json())
                if isinstance(error, TokenRefusedError):
                    Secret.objects.filter(connection=connection).delete()
            return
        with work.completing():
            pulling.hand_over(connection, pulled)
            connection.refresh_from_db()
            if connection.backfill_until and connection.store_outlets:
                linking.request_pull(connection, older=True)
            elif not connection.store_outlets and _has_no_choice(connection):
                linking.map_stores(
                    connection, dict.fromkeys(connection.store_names, work.shop.outlet), None, True
                )


def _pull(work: Work, connection: Connection) -> pulling.Pulled:
    till: Till = TILLS[connection.till](tokens.read(connection), lambda: work.report(0.3))
    try:
        if work.payload["older"] and connection.backfill_until:
            return pulling.older(connection, till)
        names = till.stores()
        pulled = pulling.recent(connection, till) if pulling.outlets_of(connection) else pulling.Pulled()
    except SIGNS_OF_ANOTHER_FORMAT as error:
        # Without the error's own text, which may quote a receipt.
        logger.warning(
            "%s could not read an answer:\n%s", work.job, "".join(traceback.format_tb(error.__traceback__))
        )
        raise till.unexpected(type(error).__name__) from None
    pulled.changes["store_names"] = names
    return pulled


def _has_no_choice(connection: Connection) -> bool:
    """One store, one outlet, and no sales or counts that the till's could clash with."""
    shop = connection.shop
    is_empty = not (shop.has_outlets or shop.sales_days.exists() or shop.movements.exists())
    return is_empty and len(connection.store_names) == 1
