title: Series that feed back on each other
source: After Sims (1980), Bollerslev (1986), and Newey and West (1987)
description: >-
  A vector autoregression with a test of Granger causality, and a regression whose error is
  autocorrelated with a GARCH(1, 1) variance.
conclusion: >-
  At T = 200, the test of no feedback has a size of {{ rejection(ols, granger, feedback=0, T=200):.1% }}.
  Newey–West 95% intervals cover {{ coverage(hac, x, T=200, experiment="garch"):.0% }} of the time,
  and robust ones {{ coverage(robust, x, T=200, experiment="garch"):.0% }}.
caveats: No printed values were found. The claims are checks against theory.
seed: 1
replications: 2000
grid:
  T: [50, 200, 800]
labels: {ols: OLS, classical: Classical, robust: Robust, hac: Newey–West, granger: the test of no feedback,
         lag(x): the persistence of x}

experiments:
  var:
    title: A VAR(1) in two variables
    grid: {feedback: [0, 0.2], T: [50, 200, 800]}
    design:
      size: T + 50
      variables:
        u, v: multivariate_normal(0, exchangeable(0.3))
        x: 0.5 * lag(x) + feedback * lag(y) + u
        y: 0.4 * lag(x) + 0.3 * lag(y) + v
      keep: row() > 50
    estimators:
      ols: {formula: x ~ lag(x) + lag(y)}
    truth:
      lag(x): {value: 0.5, metrics: [bias, coverage]}
      granger: {wald: lag(y) = 0, metrics: [rejection]}

  garch:
    title: A GARCH(1, 1) error
    design:
      size: T + 50
      variables:
        h: 0.1 + 0.15 * lag(e)**2 + 0.75 * lag(h, start=1)
        e: sqrt(h) * normal(0, 1)
        u: 0.5 * lag(u) + e
        x: 0.7 * lag(x) + normal(0, 1)
        y: 1 + x + u
      keep: row() > 50
    estimators:
      classical: {method: ols, formula: y ~ x}
      robust: {method: ols, formula: y ~ x, cov: hc1}
      hac: {method: ols, formula: y ~ x, cov: hac}
    truth: {x: 1}
    metrics: [coverage, width]

claims:
  - text: Least squares understates a series' own persistence.
    experiment: var
    holds: bias(ols, "lag(x)") < 0
    where: T <= 200
  - text: Newey–West intervals cover more often than robust ones.
    experiment: garch
    holds: coverage(hac, x) > coverage(robust, x)
