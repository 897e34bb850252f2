title: Poisson against least squares in logs, after Santos Silva and Tenreyro
source: After Santos Silva and Tenreyro (2006), The log of gravity
description: >-
  The mean is exp(x₁ + x₂) and the error multiplies it. Least squares in logs is consistent only if
  that error's variance is constant and no outcome is rounded to zero. Poisson needs only the mean
  to be right, and rounding moves that little.
conclusion: >-
  If y has a constant variance and is not rounded, least squares in logs has a bias of
  {{ bias(logs, x1, rounded=false, variance="constant"):.2f }} on a slope of 1. Poisson's is at most
  {{ largest(abs(bias(poisson, x1))):.2f }} in any scenario.
caveats: No printed values were found. The claim is a check against theory.
seed: 1
replications: 2000

grid:
  rounded: [false, true]
  variance:                   # of y; v is that of the error
    - {name: constant, v: 1 / mu**2}
    - {name: the mean, v: 1 / mu}
    - {name: the squared mean, v: 1}
    - {name: quadratic, v: 1 / mu + exp(x2)}

design:
  size: 1000
  variables:
    x1: normal(0, 1)
    x2: bernoulli(0.4)
    mu: exp(x1 + x2)
    exact: mu * lognormal(-log(1 + v) / 2, sqrt(log(1 + v)))
    y: where(rounded, round(exact), exact)

estimators:
  poisson: {formula: y ~ x1 + x2, cov: hc1}
  logs: {method: ols, formula: log(y) ~ x1 + x2, cov: hc1, missing: drop}
  shifted: {method: ols, formula: log(1 + y) ~ x1 + x2, cov: hc1}

truth: {x1: 1}
metrics: [bias, sd, coverage]
labels: {poisson: Poisson, logs: OLS of ln y, shifted: OLS of ln(1 + y), variance: variance of y}

claims:
  - text: Poisson has less bias than least squares in logs, unless that is consistent.
    where: rounded or variance != "the squared mean"
    holds: abs(bias(poisson, x1)) < abs(bias(logs, x1))
