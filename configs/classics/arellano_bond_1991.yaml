title: Dynamic panels, after Arellano and Bond
source: After Arellano and Bond (1991), Some tests of specification for panel data
description: >-
  With seven periods the within estimator understates persistence. Instruments in levels for the
  differenced equation remove most of that bias, and GMM uses them more efficiently than one
  instrument does.
conclusion: >-
  At α = 0.5 the median bias is {{ median_bias(within, persistence, alpha=0.5):.3f }} for the within
  estimator and {{ median_bias(one_step, persistence, alpha=0.5):.3f }} for one-step GMM.
caveats: No printed values were found. The claims are checks against theory.
seed: 1
replications: 1000

grid:
  alpha: [0.2, 0.5, 0.8]

design:
  size: 100 * 17
  fixed: [x]
  variables:
    id: (row() - 1) // 17
    t: (row() - 1) % 17 + 1
    x: 0.8 * lag(x, by=id) + normal(0, sqrt(0.9))
    eta: first(normal(0, 1), by=id)
    y: alpha * lag(y, by=id) + x + eta + normal(0, 1)
    before: lag(y, by=id)
  keep: t > 11                # ten periods burn in, and the first of the seven left is only a lag

x-gmm: &gmm {method: arellano_bond, formula: y ~ before + x, unit: id}
estimators:
  within: {method: ols, formula: y ~ before + x, absorb: id, cluster: id}
  anderson_hsiao: {<<: *gmm, depth: 1, collapse: true}
  one_step: *gmm
  two_step: {<<: *gmm, steps: 2}

truth:
  persistence: {estimate: before, value: alpha}
  j_p_value: {metrics: [rejection], estimators: [two_step]}
estimands: {j_p_value: "the p-value of the test that the instruments are valid, as they are"}
metrics: [median_bias, mad, coverage]
labels: {within: Within, anderson_hsiao: Anderson–Hsiao, one_step: One-step GMM,
         two_step: Two-step GMM, j_p_value: Hansen's J test, before: y₋₁}

claims:
  - text: The within estimator is biased downwards (Nickell 1981).
    holds: median_bias(within, persistence) < 0
  - text: GMM has less bias than the within estimator.
    holds: abs(median_bias(one_step, persistence)) < abs(median_bias(within, persistence))
  - text: GMM varies less than the Anderson–Hsiao estimator.
    holds: mad(one_step, persistence) < mad(anderson_hsiao, persistence)
