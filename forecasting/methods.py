"""The forecasting methods by name. Importing this module loads no model library."""

from forecasting.auto import Auto
from forecasting.hierarchy import Hierarchy
from forecasting.pipeline import Method
from forecasting.studies import reconcilers
from forecasting.studies.method import FourWeekAverage, StudyMethod
from forecasting.studies.preparation import STUDY_1, STUDY_2, STUDY_2_WITH_DAYS
from forecasting.studies.reconcilers import LeastSquares

DEFAULT_METHOD = "auto"
AVERAGE = "four-week-average"
# Beyond this, the dense matrices of MinT with shrinkage take gigabytes.
MAX_DENSE_SERIES = 4000

METHODS: dict[str, Method] = {
    DEFAULT_METHOD: Auto(),
    AVERAGE: FourWeekAverage(),
    "bottom-up": StudyMethod(STUDY_1, reconcilers.bottom_up),
    "top-down-average-proportions": StudyMethod(STUDY_1, reconcilers.average_proportions),
    "top-down-proportion-averages": StudyMethod(STUDY_1, reconcilers.proportion_averages),
    "top-down-forecast-proportions": StudyMethod(STUDY_1, reconcilers.forecast_proportions),
    "ols": StudyMethod(STUDY_1, LeastSquares("ols")),
    "ols-nonneg": StudyMethod(STUDY_1, LeastSquares("ols", nonnegative=True)),
    "wls-struct": StudyMethod(STUDY_1, LeastSquares("wls_struct")),
    "wls-struct-nonneg": StudyMethod(STUDY_1, LeastSquares("wls_struct", nonnegative=True)),
    "wls-var": StudyMethod(STUDY_1, LeastSquares("wls_var")),
    "wls-var-nonneg": StudyMethod(STUDY_1, LeastSquares("wls_var", nonnegative=True)),
    "mint-shrink": StudyMethod(STUDY_1, reconcilers.mint_shrink),
    "joint-ols": StudyMethod(STUDY_2, LeastSquares("ols")),
    "joint-ols-nonneg": StudyMethod(STUDY_2, LeastSquares("ols", nonnegative=True)),
    "joint-wls-struct": StudyMethod(STUDY_2, LeastSquares("wls_struct")),
    "joint-wls-struct-nonneg": StudyMethod(STUDY_2, LeastSquares("wls_struct", nonnegative=True)),
    "joint-wls-var": StudyMethod(STUDY_2, LeastSquares("wls_var")),
    "joint-wls-var-nonneg": StudyMethod(STUDY_2, LeastSquares("wls_var", nonnegative=True)),
    "joint-daily-ols": StudyMethod(STUDY_2_WITH_DAYS, LeastSquares("ols")),
    "joint-daily-ols-nonneg": StudyMethod(STUDY_2_WITH_DAYS, LeastSquares("ols", nonnegative=True)),
    "joint-daily-wls-struct": StudyMethod(STUDY_2_WITH_DAYS, LeastSquares("wls_struct")),
    "joint-daily-wls-struct-nonneg": StudyMethod(
        STUDY_2_WITH_DAYS, LeastSquares("wls_struct", nonnegative=True)
    ),
    "joint-daily-wls-var": StudyMethod(STUDY_2_WITH_DAYS, LeastSquares("wls_var")),
    "joint-daily-wls-var-nonneg": StudyMethod(STUDY_2_WITH_DAYS, LeastSquares("wls_var", nonnegative=True)),
}


def can_handle(name: str, hierarchy: Hierarchy) -> bool:
    return name != "mint-shrink" or hierarchy.n_series <= MAX_DENSE_SERIES


def gettext_noop(text: str) -> str:
    """Mark text for translation by the pages that show it."""
    return text


DESCRIPTIONS: dict[str, str] = {
    DEFAULT_METHOD: gettext_noop("Automatic (default)"),
    AVERAGE: gettext_noop("The average of the last four weeks"),
    "bottom-up": gettext_noop("Bottom-up"),
    "top-down-average-proportions": gettext_noop("Top-down by the average of past proportions"),
    "top-down-proportion-averages": gettext_noop("Top-down by the proportion of past averages"),
    "top-down-forecast-proportions": gettext_noop("Top-down by forecast proportions"),
    "ols": gettext_noop("OLS"),
    "ols-nonneg": gettext_noop("OLS, non-negative"),
    "wls-struct": gettext_noop("Structural WLS"),
    "wls-struct-nonneg": gettext_noop("Structural WLS, non-negative"),
    "wls-var": gettext_noop("Variance WLS"),
    "wls-var-nonneg": gettext_noop("Variance WLS, non-negative"),
    "mint-shrink": gettext_noop("MinT with shrinkage"),
    "joint-ols": gettext_noop("OLS by week and four weeks"),
    "joint-ols-nonneg": gettext_noop("OLS by week and four weeks, non-negative"),
    "joint-wls-struct": gettext_noop("Structural WLS by week and four weeks"),
    "joint-wls-struct-nonneg": gettext_noop("Structural WLS by week and four weeks, non-negative"),
    "joint-wls-var": gettext_noop("Variance WLS by week and four weeks"),
    "joint-wls-var-nonneg": gettext_noop("Variance WLS by week and four weeks, non-negative"),
    "joint-daily-ols": gettext_noop("OLS by day, week and four weeks"),
    "joint-daily-ols-nonneg": gettext_noop("OLS by day, week and four weeks, non-negative"),
    "joint-daily-wls-struct": gettext_noop("Structural WLS by day, week and four weeks"),
    "joint-daily-wls-struct-nonneg": gettext_noop("Structural WLS by day, week and four weeks, non-negative"),
    "joint-daily-wls-var": gettext_noop("Variance WLS by day, week and four weeks"),
    "joint-daily-wls-var-nonneg": gettext_noop("Variance WLS by day, week and four weeks, non-negative"),
}
