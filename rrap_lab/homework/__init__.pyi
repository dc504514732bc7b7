from .claim import ClaimTests as ClaimTests
from .operator import OperatorTests as OperatorTests
from .station import StationTests as StationTests
from .testing import dice_for as dice_for
