from .portfolio import Portfolio as Portfolio
from .results import FactorDeltas as FactorDeltas
from .results import GroupPnL as GroupPnL
from .results import Positions as Positions
