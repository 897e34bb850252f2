import numpy as np

import mcsim


@mcsim.estimator
def own(y, X):
    b = np.linalg.lstsq(X, y)[0]
    flags = ("steep",) if b[1] > 1 else ()
    return mcsim.Fit(b, interval=np.column_stack([b - 0.3, b + 0.2]), flags=flags)
