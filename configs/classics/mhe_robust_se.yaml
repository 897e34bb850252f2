title: "Angrist and Pischke, Table 8.1.1: robust errors with three treated rows"
source: Angrist and Pischke, Mostly Harmless Econometrics, Table 8.1.1 of the 2008 manuscript
description: >-
  With few treated rows, robust standard errors are too small and too variable. Taking the larger of
  the conventional and a robust error rejects a true null less often than either.
conclusion: >-
  {{ printed(verdict == "confirmed" and estimator not in ["HC0", "maxHC0"]) }} of the
  {{ printed(estimator not in ["HC0", "maxHC0"]) }} printed values that do not rest on HC0 are confirmed.
  Without heteroscedasticity, HC1 errors reject
  {{ rejection(HC1, d, sigma=1):.0% }} of true nulls.
caveats: The values are printed ones, transcribed by a model.
seed: 1
replications: 25000

grid:
  sigma: [0.5, 0.85, 1]

design:
  size: 30
  variables:
    d: assign(3)
    y: normal(0, where(d == 1, 1, sigma))

estimators:
  Conventional: {method: ols, formula: y ~ d}
  HC0: {method: ols, formula: y ~ d, cov: hc0}
  HC1: {method: ols, formula: y ~ d, cov: hc1}
  HC2: {method: ols, formula: y ~ d, cov: hc2}
  HC3: {method: ols, formula: y ~ d, cov: hc3}
  maxHC0: {compute: {d: {value: "estimate(HC0, d)", se: "max(se(HC0, d), se(Conventional, d))"}}}
  maxHC1: {compute: {d: {value: "estimate(HC1, d)", se: "max(se(HC1, d), se(Conventional, d))"}}}
  maxHC2: {compute: {d: {value: "estimate(HC2, d)", se: "max(se(HC2, d), se(Conventional, d))"}}}
  maxHC3: {compute: {d: {value: "estimate(HC3, d)", se: "max(se(HC3, d), se(Conventional, d))"}}}

truth:
  d: {value: 0, df: 28, metrics: [mean, sd, mean_se, sd_se, rejection]}
  normal: {estimate: d, value: 0, df: inf, metrics: [rejection]}
labels: {d: the effect, normal: the effect with normal critical values, maxHC0: max(HC0, conv.),
         maxHC1: max(HC1, conv.), maxHC2: max(HC2, conv.), maxHC3: max(HC3, conv.)}

published:
  file: published/mhe_robust_se.csv
  replications: 25000
  digits: 3
  rename: {rejection_normal: {metric: rejection, parameter: normal}}
  notes:
    - where: estimator in ["HC0", "maxHC0"]
      text: The printed HC0 rows contradict the HC1 rows. HC0 is HC1 times √(28/30) in every sample.
