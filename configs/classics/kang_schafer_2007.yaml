title: A mean with missing outcomes, after Kang and Schafer
source: After Kang and Schafer (2007), Demystifying double robustness
description: >-
  Half of the outcomes are missing at random given z. A wrong model sees only x, a nonlinear
  transformation of z. The doubly robust estimator needs one of its two models to be right, and can
  be very poor when neither is.
conclusion: >-
  With two wrong models and n = 1,000, the doubly robust estimator's median absolute error is
  {{ median_ae(doubly_robust, mu, n=1000, models="both wrong"):.1f }}, against
  {{ median_ae(regression, mu, n=1000, models="both wrong"):.1f }} for regression alone.
caveats: No printed values were found. The claims are checks against theory.
seed: 1
replications: 1000

grid:
  n: [200, 1000]
  models:
    - {name: both right, response: r ~ z, outcome: y ~ z}
    - {name: response wrong, response: r ~ x1 + x2 + x3 + x4, outcome: y ~ z}
    - {name: outcome wrong, response: r ~ z, outcome: y ~ x1 + x2 + x3 + x4}
    - {name: both wrong, response: r ~ x1 + x2 + x3 + x4, outcome: y ~ x1 + x2 + x3 + x4}

design:
  size: n
  variables:
    z[4]: normal(0, 1)
    r: bernoulli(logistic_cdf(z @ [-1, 0.5, -0.25, -0.1]))
    y: where(r == 1, 210 + z @ [27.4, 13.7, 13.7, 13.7] + normal(0, 1), nan)
    x1: exp(z1 / 2)
    x2: z2 / (1 + exp(z1)) + 10
    x3: (z1 * z3 / 25 + 0.6)**3
    x4: (z2 + z4 + 20)**2

estimators:
  p: {method: logit, formula: response}
  m: {method: ols, formula: outcome, missing: drop}
  regression: {compute: {mu: mean(fitted(m))}}
  weighting: {compute: {mu: "sum(y / fitted(p), where=r == 1) / sum(r / fitted(p))"}}
  doubly_robust: {compute: {mu: "mean(fitted(m) + where(r == 1, residual(m) / fitted(p), 0))"}}

truth: {mu: 210}
estimands: {mu: "the mean of y, observed or not"}
metrics: [median_bias, median_ae, rmse]
labels: {p: Response, m: Outcome, regression: Regression, weighting: Weighting,
         doubly_robust: Doubly robust}

claims:
  - text: With one right model, the doubly robust estimator has less bias than the one that rests on the wrong model.
    where: n == 1000 and models == "response wrong"
    holds: abs(median_bias(doubly_robust, mu)) < abs(median_bias(weighting, mu))
  - text: With two wrong models, it errs more than regression alone.
    where: models == "both wrong"
    holds: median_ae(doubly_robust, mu) > median_ae(regression, mu)
