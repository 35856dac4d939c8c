"""Nothing imports this. It has mypy check that each model's modules offer what `protocol.py` asks."""

from birthtiming.models.birth_process import analysis as birth_process_analysis
from birthtiming.models.birth_process import details as birth_process_details
from birthtiming.models.birth_process import plot as birth_process_plot
from birthtiming.models.birth_process import views as birth_process_views
from birthtiming.models.coale_mcneil import analysis as coale_mcneil_analysis
from birthtiming.models.coale_mcneil import details as coale_mcneil_details
from birthtiming.models.coale_mcneil import plot as coale_mcneil_plot
from birthtiming.models.coale_mcneil import views as coale_mcneil_views
from birthtiming.models.indicators import analysis as indicators_analysis
from birthtiming.models.indicators import details as indicators_details
from birthtiming.models.indicators import plot as indicators_plot
from birthtiming.models.indicators import views as indicators_views
from birthtiming.models.life_table import analysis as life_table_analysis
from birthtiming.models.life_table import details as life_table_details
from birthtiming.models.life_table import plot as life_table_plot
from birthtiming.models.life_table import views as life_table_views
from birthtiming.models.poisson_qs import analysis as poisson_qs_analysis
from birthtiming.models.poisson_qs import details as poisson_qs_details
from birthtiming.models.poisson_qs import plot as poisson_qs_plot
from birthtiming.models.poisson_qs import views as poisson_qs_views
from birthtiming.models.protocol import Analysis, HasDetails, Plot, Views
from birthtiming.models.rates import analysis as rates_analysis
from birthtiming.models.rates import details as rates_details
from birthtiming.models.rates import plot as rates_plot
from birthtiming.models.rates import views as rates_views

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
