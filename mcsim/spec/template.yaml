# yaml-language-server: $schema=mcsim.schema.json
#
#   mcsim check NAME.yaml    validates this file and estimates the time
#   mcsim run NAME.yaml      runs it and writes reports/NAME/
#   mcsim list               shows the estimators, distributions and metrics

name: NAME
title: Classical and robust errors under heteroscedasticity
seed: 1
replications: 1000

grid:                         # every combination is a cell
  n: [50, 200]
  spread: [0, 0.5]

design:
  size: n                     # rows in a sample
  variables:                  # in order; each call of a distribution is a fresh draw
    x: normal(0, 1)
    e: exp(spread * x) * normal(0, 1)
    y: 1 + 2 * x + e
  # keep: y > 0               # a truncated sample

estimators:                   # label: method, formula and the method's options
  classical: {method: ols, formula: y ~ x}
  robust: {method: ols, formula: y ~ x, cov: hc3}

truth:                        # term: its true value, which may use the grid
  x: 2

metrics: [bias, rmse, coverage]

# Without `tables` and `figures` you get defaults. Changing them costs no simulation.
# tables:
#   - {rows: [spread, n], columns: [metric, estimator]}
# figures:
#   - {metrics: [coverage], x: n}
#   - {kind: zip, where: n == 200}

# The report's first page; each {{ }} becomes a number from the run.
# conclusion: Classical intervals cover {{ coverage(classical, x, n=200, spread=0.5):.0% }} of the time.

# plugins: [my_estimators.py] # your own estimators, designs and metrics
