name: clustered_panel
title: A panel with clustered errors
description: >-
  The regressor and the error both persist within a firm, so only errors clustered by firm give
  intervals that cover.
seed: 1
replications: 1000

grid:
  firms: [10, 25, 100]
constants:
  years: 8

design:
  size: firms * years
  variables:
    firm: (row() - 1) // years
    x: first(normal(0, 1), by=firm) + normal(0, 1)
    e: 0.7 * lag(e, by=firm) + normal(0, 1)
    y: 1 + 2 * x + first(normal(0, 1), by=firm) + e

estimators:
  robust: {method: ols, formula: y ~ x, cov: hc1}
  clustered: {method: ols, formula: y ~ x, cluster: firm}
  fixed_effects: {method: ols, formula: y ~ x, absorb: firm, cluster: firm}

truth:
  x: 2
metrics: [sd, model_se, coverage]
