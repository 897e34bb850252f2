name: frozen
seed: 11
replications: 20
plugins: [frozen.py]
published: {file: printed.csv, replications: 100}
grid:
  n: [8, 50]
design:
  size: n
  variables:
    x: normal(0.5, 0.4)
    p: clip(x, 0, 1)
    y: bernoulli(p)
estimators:
  ols: {formula: y ~ x, cov: hc1}
  sls: {formula: y ~ x}
  own: {formula: y ~ x}
truth:
  x: 1
  gamma: {metrics: [mean]}
  probability: {fitted: fitted, value: p, metrics: [mse]}
metrics: [bias, mad, coverage]
