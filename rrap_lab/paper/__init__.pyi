from . import claims as claims
from . import findings as findings
from . import lessons as lessons
from . import readings as readings
from .encoding import decode as decode
from .encoding import encode as encode
from .printed_tables import printed as printed
