"""A till with several stores lists the stock of each, in columns or in rows. Which is this shop's?"""

from funanmart.reading.options import ALL, Choice, Question
from funanmart.reading.values import words
from funanmart.reading.values.cells import name_key
from funanmart.wording import Message, gettext_noop

MOST_OFFERED = 50


def choose(stores: list[str], chosen: tuple[str, ...], shop_name: str) -> list[str]:
    """As the owner chose, or else the one that is named like the shop. Raises Question."""
    if len(stores) < 2 or ALL in chosen:
        return stores
    if answered := [store for store in stores if name_key(store) in map(name_key, chosen)]:
        return answered
    own = words.split(shop_name)
    for fitting in (
        [store for store in stores if words.split(store) == own],
        [store for store in stores if set(own) <= set(words.split(store))],
    ):
        if len(fitting) == 1:
            return fitting
    label = gettext_noop("Only “%(outlet)s”")
    choices = [Choice(store, Message(label, outlet=store)) for store in stores[:MOST_OFFERED]]
    choices.append(Choice(ALL, Message(gettext_noop("All of them, added together"))))
    ask = gettext_noop("The list has the stock of several places. Which is this shop's?")
    raise Question(Message(ask), "outlets", choices)
