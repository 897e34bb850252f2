"""Wald tests of restrictions on the estimates."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from mcsim.errors import InputError
from mcsim.fits.single import wald_of
from mcsim.fits.wald import Untestable
from mcsim.fitting.regression import Regression
from mcsim.notices import notify
from mcsim.spec.arguments import split


def add_wald_tests(fits: list[Regression], hypotheses: Sequence[str]) -> None:
    """Test each hypothesis, such as "x = 0, z = 0", on every fit that has its terms."""
    fitted = [(one, one.fit) for one in fits if one.fit is not None]
    for hypothesis in dict.fromkeys(hypotheses):
        if not (restrictions := split(hypothesis)):
            raise InputError("--wald needs a restriction, such as 'x = 0'")
        lacking = []
        for one, fit in fitted:
            try:
                with np.errstate(all="ignore"):
                    test = wald_of(fit, restrictions)
            except Untestable as error:
                lacking.append(f"'{hypothesis}' cannot be tested for {one.name}: {error}")
                continue
            statistic, p_value = float(test.statistic[0]), float(test.p_value[0])
            if math.isnan(statistic):
                notify(f"{one.name}: the restrictions '{hypothesis}' have a singular covariance.")
            row = {"statistic": statistic, "restrictions": test.restrictions, "p_value": p_value}
            one.wald = pd.concat([one.wald, pd.DataFrame(row, [hypothesis])])
        if lacking and len(lacking) == len(fitted):
            raise InputError(lacking[0])
        for text in lacking:
            notify(text)
