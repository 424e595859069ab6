from .callables import CallableAnalytics as CallableAnalytics
from .callables import callable_bonds as callable_bonds
from .european import bermudan_swaption as bermudan_swaption
from .european import bond_option as bond_option
from .european import cap_floor as cap_floor
from .european import swaption as swaption
