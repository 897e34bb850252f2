title: Placebo laws in a real panel, after Bertrand, Duflo and Mullainathan
source: >-
  After Bertrand, Duflo and Mullainathan (2004), How much should we trust differences-in-differences
  estimates? The data are Grunfeld's (1958) investment series as restored by Kleiber and Zeileis,
  in the public domain
description: >-
  Firms are drawn from a real panel, and half get a law that does nothing. Investment and the law
  both persist, so errors that ignore this find an effect far too often.
conclusion: >-
  With 20 firms, 5% tests find an effect in {{ rejection(classical, law, firms=20):.0% }} of the samples
  with classical errors, and in {{ rejection(clustered, law, firms=20):.0% }} with clustered ones.
caveats: No printed values were found for these data. The claims are checks against theory.
seed: 1
replications: 2000

grid:
  firms: [6, 10, 20, 50]

design:
  data: {file: data/grunfeld.csv, resample: clusters, cluster: firm}
  size: firms
  variables:
    passed: first(choice([1941, 1942, 1943, 1944, 1945, 1946, 1947, 1948, 1949]))
    law: assign(firms / 2, cluster=firm) * (year >= passed)

x-model: &model {method: ols, formula: log(invest) ~ law, absorb: [firm, year]}
estimators:
  classical: *model
  robust: {<<: *model, cov: hc1}
  clustered: {<<: *model, cluster: firm}

truth: {law: 0}
metrics: [rejection]
labels: {classical: Classical errors, robust: Robust errors, clustered: Clustered errors}

claims:
  - text: Classical and robust errors reject a true null too often.
    estimators: [classical, robust]
    holds: rejection(estimator, law) > 0.05
  - text: Clustering by firm brings the size nearer to 5%.
    holds: abs(rejection(clustered, law) - 0.05) < abs(rejection(classical, law) - 0.05)
