title: "Hansen, Table 9.2: a Wald test depends on how its hypothesis is written"
source: Hansen, Econometrics, Table 9.2
description: >-
  The hypothesis that a mean is 1 can be written as β to the power s equals 1, for any s. All these
  Wald tests are valid in large samples, but in small ones their size grows with s.
conclusion: >-
  With n = 20 and σ = 3, the 5% test rejects {{ rejection(wald, p_value, s=1, sigma=3, n=20):.0% }}
  of true nulls at s = 1, and {{ rejection(wald, p_value, s=10, sigma=3, n=20):.0% }} at s = 10.
caveats: The values are printed ones, transcribed by a model.
decisions:
  - {point: The divisor of the variance, decision: n − 1, reason: The table does not say}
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
estimands: {p_value: "the p-value of the test that β to the power s is 1, which is true"}

tables:
  - {number: "9.2", title: Size of the 5% Wald test, rows: [s], columns: [sigma, n]}

published:
  file: published/hansen_9_2.csv
  replications: 50000
  digits: 2
  notes:
    - where: s == 1 and n == 20
      text: The exact rate at s = 1 and n = 20 is 0.065. There W is the square of a t ratio
        with 19 degrees of freedom.
