"""Why a fit failed, and which exceptions are no result of the sample at all."""

from estimators.core.errors import BadArgument, FitFailure
from estimators.core.registry import Method
from mcsim.errors import RunError, is_fault_of_surroundings
from mcsim.study.returned import Unreadable

BAD_ARGUMENT = "bad argument: "
NOT_FINITE = "not finite: the estimate is NaN or infinite"

Failure = BaseException | str
"""What the estimator raised, or a reason that is known without an exception."""


def as_failure(error: BaseException, method: Method) -> Failure:
    """`error`, if it is a result of the sample. Anything else ends the run."""
    if isinstance(error, Unreadable):
        raise error
    if is_fault_of_surroundings(error):
        cause = f"{method.name} could not run: {reason(error).rstrip('.')}"
        raise RunError(f"{cause}. Nothing was stored for this fit") from error
    return error


def reason(failure: Failure) -> str:
    """A failure as it is stored."""
    if isinstance(failure, str):
        return failure
    if isinstance(failure, FitFailure):
        return str(failure)[:200]
    if isinstance(failure, BadArgument):
        return f"{BAD_ARGUMENT}{failure}"
    return " ".join(f"{type(failure).__name__}: {failure}".split())[:200]


def raise_first(failures: dict[int, Failure]) -> None:
    for failure in failures.values():
        raise FitFailure(failure) if isinstance(failure, str) else failure
