title: "Fuller (1976): critical values of the Dickey–Fuller test"
source: Fuller (1976), Introduction to Statistical Time Series, as carried by Rmetrics' adfTable
description: >-
  A Gaussian random walk from 0 is regressed on its lag. The t ratio for a unit root is far from
  normal, and its quantiles move left with a constant and a trend.
conclusion: >-
  With a constant and T = 100, the 5% critical value is {{ quantile(c, tau, 0.05, T=100):.2f }}.
caveats: The values are printed ones, transcribed by a model from a copy of the table.
decisions:
  - {point: Whether T counts the first row, decision: T rows enter each regression, reason: The source does not say}
seed: 1
replications: 50000

grid:
  T: [25, 50, 100, 250, 500]

design:
  size: T
  variables:
    t: row()
    y: cumsum(normal(0, 1))
    before: lag(y, start=0)

estimators:
  bare: {method: ols, formula: y ~ 0 + before}
  level: {method: ols, formula: y ~ before}
  trend: {method: ols, formula: y ~ before + t}
  nc: {compute: {tau: "(estimate(bare, before) - 1) / se(bare, before)"}}
  c: {compute: {tau: "(estimate(level, before) - 1) / se(level, before)"}}
  ct: {compute: {tau: "(estimate(trend, before) - 1) / se(trend, before)"}}

truth: {tau: {}}
estimands: {tau: the t ratio for a unit root}
metrics: [quantile(0.01), quantile(0.025), quantile(0.05), quantile(0.1),
          quantile(0.9), quantile(0.95), quantile(0.975), quantile(0.99)]
labels: {nc: No constant, c: Constant, ct: Constant and trend, before: y₋₁,
         bare: A, level: B, trend: C}

published:
  file: published/dickey_fuller.csv
  replications: unknown
  digits: 2
  rename: {q010: quantile(0.01), q025: quantile(0.025), q050: quantile(0.05), q100: quantile(0.1),
           q900: quantile(0.9), q950: quantile(0.95), q975: quantile(0.975), q990: quantile(0.99)}
