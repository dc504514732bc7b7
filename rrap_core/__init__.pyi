from . import study as study  # type: ignore[attr-defined]
from . import views as views  # type: ignore[attr-defined]
from ._lab import Custom as Custom
from ._lab import Exact as Exact
from ._lab import Hybrid as Hybrid
from ._lab import Results as Results
from ._lab import check as check
from ._lab import load_results as load_results
from ._lab import pymoo_problem as pymoo_problem
from ._lab import run_experiment as run_experiment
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
