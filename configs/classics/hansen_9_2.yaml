title: A Wald test depends on how its hypothesis is written
source: Hansen, Econometrics, Table 9.2
description: >-
  The hypothesis that a mean is 1 can be written as β to the power s equals 1, for any s. All these
  Wald tests are valid in large samples, but in small ones their size grows with s.
conclusion: >-
  {{ printed(verdict == "confirmed") }} of the {{ printed() }} printed rates are confirmed. With 20
  observations and σ = 3, the 5% test rejects {{ rejection(wald, p_value, s=1, sigma=3, n=20):.0% }}
  of true nulls at s = 1, and {{ rejection(wald, p_value, s=10, sigma=3, n=20):.0% }} at s = 10.
caveats: The values are printed ones, transcribed by a model.
seed: 1
replications: 50000

grid:
  s: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]
  sigma: [1, 3]
  n: [20, 100, 500]

design:
  size: n
  variables:
    y: normal(1, sigma)

estimators:
  wald:
    compute:
      b: mean(y)
      W: n * (b**s - 1)**2 / (var(y) * s**2 * b**(2 * s - 2))
      p_value: 1 - chi_square_cdf(W, 1)

truth:
  p_value: {metrics: [rejection]}
labels: {wald: Wald}

tables:
  - {number: "9.2", title: Size of the 5% Wald test, rows: [s], columns: [sigma, n]}

published: {file: published/hansen_9_2.csv, replications: 50000, digits: 2}
