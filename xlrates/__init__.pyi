from . import affine as affine
from . import bonds as bonds
from . import curves as curves
from . import data as data
from . import estimation as estimation
from . import feeds as feeds
from . import market as market
from . import montecarlo as montecarlo
from . import portfolio as portfolio
from . import report as report
from . import risk as risk
from . import shortrate as shortrate
from . import timeseries as timeseries
from .errors import InputError as InputError
from .errors import NoSolutionError as NoSolutionError
from .errors import XLRatesError as XLRatesError
from .findings import Finding as Finding

__version__: str
