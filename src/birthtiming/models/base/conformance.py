"""Nothing imports this. It has mypy check that each model's modules offer what `protocol.py` asks."""

from birthtiming.models.base.protocol import Analysis, HasDetails, Plot, Views
from birthtiming.models.birth_process import plot as birth_process_plot
from birthtiming.models.birth_process import postestimation as birth_process_analysis
from birthtiming.models.birth_process import predict as birth_process_views
from birthtiming.models.birth_process import saved_state as birth_process_details
from birthtiming.models.coale_mcneil import plot as coale_mcneil_plot
from birthtiming.models.coale_mcneil import postestimation as coale_mcneil_analysis
from birthtiming.models.coale_mcneil import predict as coale_mcneil_views
from birthtiming.models.coale_mcneil import saved_state as coale_mcneil_details
from birthtiming.models.indicators import plot as indicators_plot
from birthtiming.models.indicators import postestimation as indicators_analysis
from birthtiming.models.indicators import predict as indicators_views
from birthtiming.models.indicators import saved_state as indicators_details
from birthtiming.models.life_table import plot as life_table_plot
from birthtiming.models.life_table import postestimation as life_table_analysis
from birthtiming.models.life_table import predict as life_table_views
from birthtiming.models.life_table import saved_state as life_table_details
from birthtiming.models.poisson_qs import plot as poisson_qs_plot
from birthtiming.models.poisson_qs import postestimation as poisson_qs_analysis
from birthtiming.models.poisson_qs import predict as poisson_qs_views
from birthtiming.models.poisson_qs import saved_state as poisson_qs_details
from birthtiming.models.rates import plot as rates_plot
from birthtiming.models.rates import postestimation as rates_analysis
from birthtiming.models.rates import predict as rates_views
from birthtiming.models.rates import saved_state as rates_details

DETAILS: list[HasDetails] = [
    life_table_details,
    coale_mcneil_details,
    poisson_qs_details,
    birth_process_details,
    rates_details,
    indicators_details,
]
VIEWS: list[Views] = [
    life_table_views,
    coale_mcneil_views,
    poisson_qs_views,
    birth_process_views,
    rates_views,
    indicators_views,
]
ANALYSES: list[Analysis] = [
    life_table_analysis,
    coale_mcneil_analysis,
    poisson_qs_analysis,
    birth_process_analysis,
    rates_analysis,
    indicators_analysis,
]
PLOTS: list[Plot] = [
    life_table_plot,
    coale_mcneil_plot,
    poisson_qs_plot,
    birth_process_plot,
    rates_plot,
    indicators_plot,
]
