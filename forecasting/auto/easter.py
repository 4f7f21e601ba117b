"""Without a country, finds out from the sales whether the shop lives by the Easter holidays.

Fixed holidays return with the yearly pattern. These move by up to five weeks and would return on the
wrong dates.
"""

from datetime import date, timedelta

import numpy as np
import pandas as pd
from dateutil.easter import easter

from forecasting.auto.yearly import MIN_DAYS
from forecasting.history import History

HOLIDAYS = {"Good Friday": -2, "Easter": 0, "Easter Monday": 1, "Ascension": 39, "Whit Monday": 50}
# The holidays must be more unusual than this share of the same weekdays in other weeks of the year.
STANDS_OUT = 0.95


def easter_holidays(history: History, last_day: date) -> list[tuple[date, str]]:
    """Days and keys, as `occasions.anchors` gives them. None unless the sales show them."""
    if history.n_days < MIN_DAYS:
        return []
    holidays = [
        (easter(year) + timedelta(after), key)
        for year in range(history.first_day.year, last_day.year + 1)
        for key, after in HOLIDAYS.items()
    ]
    total = history.units.sum(axis=0)
    logs = pd.Series(np.log(total + total.mean() / 2 + 1e-9)).mask(history.missing)
    usual = logs.groupby(logs.index % 7).transform(lambda days: days.rolling(7, 1, center=True).median())
    surprise = (logs - usual).abs().fillna(0).to_numpy()
    days = np.array([(day - history.first_day).days for day, _ in holidays])
    days = days[(days >= 0) & (days < history.n_days)]
    whole_weeks = history.n_days // 7 * 7
    elsewhere = surprise[(days + np.arange(7, whole_weeks, 7)[:, None]) % whole_weeks].sum(axis=1)
    return holidays if surprise[days].sum() > np.quantile(elsewhere, STANDS_OUT) else []
