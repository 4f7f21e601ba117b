"""The numbers that steer the default method, each with its reason.

They are one set for all shops. benchmarks/ablation.py measures what the rules behind them earn.
A `DIFFERENCE` is how far a true factor typically lies from the one expected of it, as a share.
"""

# Cleaning
NEW_AFTER_DUE_SALES = 3  # a wait for so many selling days is chance only one time in twenty
MIN_KNOWN_DAYS = 7  # with less than a week of ordinary days, the others have to serve
USUAL_HALF_LIFE = 14  # of the days that stand in for an unknown one: local, but steady for a slow seller
BULK_TIMES = 3  # the product's second-best other day, so that a large order that returns is demand
BULK_WINDOW = 56  # days either side, in which even a monthly order has come twice
BULK_MIN_UNITS = 8  # fewer is an ordinary basket

# The calendar
WEEKDAY_HALF_LIFE = 90  # weekly habits change with the seasons
SHOP_WEEKDAY_DIFFERENCE, WEEKDAY_DIFFERENCE = 0.3, 0.1  # products mostly share their shop's week
MONTH_MIN_DAYS = 84  # three paydays, to see whether they agree
FEAST_DIFFERENCE = 1.0  # a feast's week may double sales or end them
HOLIDAY_DIFFERENCE = 0.25  # a minor holiday or a week of Ramadan does far less
OWN_HOLIDAY_DIFFERENCE = 0.4  # but one product may have much more of a holiday than the next
HOLIDAY_DOUBT = 0.25  # a holiday is learnt from one or two examples, and the next is never quite the same
EVENT_AS_HOLIDAY_DAYS = 180  # a shop-wide event this old shows an earlier year's holiday, not the coming one
MIN_FACTOR = 0.02  # keeps a day known, since an exposure of 0 marks an unknown one

# The yearly pattern. Trust is how much of it is expected to return, until a second year shows.
SEASON_DAYS = 15  # a median over so many keeps the step into a season, and drops a long weekend
SHOP_TRUST, SPIKE_TRUST, WEEKDAY_TRUST, OWN_TRUST = 0.7, 0.5, 0.3, 0.3  # the finer, the more is chance
TRUST_DAYS = 30  # of a second year, that these beliefs are worth
OWN_SEASON_DIFFERENCE = 0.5  # fruit and ice cream have seasons that the shop has not
MAX_LOG_FACTOR = 2.5  # twelvefold; a product that is quieter out of season is a returning one

# A product's life
STOPPED_DAYS, STOPPED_DUE = 14, 10  # silent so long, with so many selling days due: longer than a shortage
DEBUT_DAYS, DEBUT_SELLING_DAYS = 28, 3  # with more of either, a new product's own sales are enough
DEBUT_PRECEDENTS = 10  # earlier debuts that count for as much as the models' own level
FEAST_SHARE = 0.7  # of its sales, for a product to belong to a feast; the rest is leftovers
RETURNING_DRIFT = 0.15  # at most, since errors out of season say nothing about the season

# The level
HALF_LIVES = (1, 3, 7, 14, 30, 90)  # from yesterday's sales to the quarter's
# The half-life to lean on most for a window of so many days is `first * days ** power`: (first, power).
PRODUCT_MEMORY, SHOP_MEMORY = (4, 0.55), (1, 0.7)  # the shop's days have less noise to average out
MEMORY_WIDTH = 1.8  # in logarithms; wide, since no single rate is right for long
RIDGE = 100  # the cases that the prior blend is worth
LEARNING_HALF_LIFE = 180  # of past errors, as the range changes
LEARNING_PRODUCTS = 500  # the blend has about a hundred numbers to learn, and more products only add time
ETS_DAYS, ETS_WEEKS = 112, 52  # to choose a smoothing rate from
ETS_MIN_WEEKS = 10  # with fewer, the weekly rate is chance
SLOW_SHARE = 1 / 3  # a product that sells on fewer of its days is fitted by the week only
DAILY_ETS_WEIGHT = WEEKLY_ETS_WEIGHT = 0.2  # one series' fit is noisier than the shop's pooled one

# Reconciling. A sum's error variance is a multiple of its products' together. The error that the whole
# shop shares is left out: it is in every forecast alike, so it gives no reason to prefer one.
SHOP_VARIANCE, CATEGORY_VARIANCE = 1.0, 2.0  # the total has the most sales to learn from
# Where something is always on offer, the offers share one budget: a sum loses this much of their uplift.
PROMOTION_RIVALRY = 0.8
