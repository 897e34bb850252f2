title: "Angrist and Pischke, Section 4.6.4: many weak instruments"
source: Angrist and Pischke, Mostly Harmless Econometrics, Section 4.6.4
description: >-
  One instrument matters and nineteen do not. Adding them pulls 2SLS towards OLS, while LIML stays
  centred near the truth.
conclusion: >-
  The true slope is 1. The median of 2SLS is {{ median(TSLS2, x):.2f }} with two instruments and
  {{ median(TSLS20, x):.2f }} with twenty, against {{ median(LIML20, x):.2f }} for LIML and
  {{ median(OLS, x):.2f }} for OLS.
caveats: The three values compared are printed in the book's text, and were transcribed by a model.
seed: 1
replications: 10000

design:
  size: 1000
  variables:
    z[20]: normal(0, 1)
    eta, xi: multivariate_normal(0, exchangeable(0.8))
    x: 0.1 * z1 + xi
    y: x + eta

estimators:
  OLS: {method: ols, formula: y ~ x}
  IV: {method: 2sls, formula: y ~ x, instruments: ~ z1}
  TSLS2: {method: 2sls, formula: y ~ x, instruments: ~ z1 + z2}
  LIML2: {method: liml, formula: y ~ x, instruments: ~ z1 + z2}
  TSLS20: {method: 2sls, formula: y ~ x, instruments: ~ z}
  LIML20: {method: liml, formula: y ~ x, instruments: ~ z}

truth: {x: 1}
metrics: [median, quantile(0.1), quantile(0.9), coverage]
labels: {TSLS2: "2SLS, 2 instruments", LIML2: "LIML, 2 instruments",
         TSLS20: "2SLS, 20 instruments", LIML20: "LIML, 20 instruments"}

figures:
  - {kind: cdf, parameters: x, range: [0, 2.5]}

published: {file: published/mhe_weak_iv.csv, replications: unknown}
