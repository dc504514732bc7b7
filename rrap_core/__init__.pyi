from ._lab import Exact as Exact
from ._lab import Hybrid as Hybrid
from .algorithms.mopso import MOPSO as MOPSO
from .algorithms.mosso import MOSSO as MOSSO
from .algorithms.mosso_plus import MOSSOPlus as MOSSOPlus
from .algorithms.nsga2 import NSGA2 as NSGA2
from .algorithms.sso import SSO as SSO
from .errors import InfeasibleError as InfeasibleError
from .errors import InputError as InputError
from .model.design import Design as Design
from .model.front import Front as Front
from .model.problem import Problem as Problem
from .problem_file import benchmark as benchmark
from .problem_file import load_problem as load_problem
from .solving import best_design as best_design
from .solving import cheapest_design as cheapest_design
from .solving import solve as solve

__version__: str
