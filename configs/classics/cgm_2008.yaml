title: "Cameron, Gelbach and Miller (2008): bootstrap tests with few clusters"
source: Cameron, Gelbach and Miller (2008), Bootstrap-based improvements for inference with clustered errors, Tables 2 and 3
description: >-
  With 5 to 30 clusters, tests that use clustered errors reject a true null too often. The wild
  cluster bootstrap-t keeps close to 5%.
conclusion: >-
  With ten homoscedastic clusters, clustered errors reject {{ rejection(crve, x, errors="homo", G=10):.0% }}
  of true nulls, and the wild bootstrap-t {{ rejection(wild_t, x, errors="homo", G=10):.0% }}.
caveats: The values are printed ones, transcribed by a model, apparently from the working paper.
decisions:
  - {point: The factor of CR3, decision: None, reason: Conventions differ; the paper's text was not at hand}
  - {point: Resamples whose t ratio ties with the sample's, decision: Not more extreme, reason: mcsim's convention; it matters at G = 5}
seed: 1
replications: 1000

grid:
  errors: [{name: homo, b0: 0, spread: 1}, {name: hetero, b0: 1, spread: 3 * abs(x)}]
  G: [5, 10, 15, 20, 25, 30]

design:
  size: 30 * G
  variables:
    g: (row() - 1) // 30
    x: first(normal(0, 1), by=g) + normal(0, 1)
    y: b0 + x + first(normal(0, 1), by=g) + normal(0, spread)

x-ols: &ols {method: ols, formula: y ~ x}
x-draws: &draws {cluster: g, resamples: 399}
estimators:
  iid: *ols
  moulton:
    compute:
      shared: mean(residual(iid) * (sum(residual(iid), by=g) - residual(iid))) / 29
      alike: sum((x - mean(x)) * sum(x - mean(x), by=g)) / sum((x - mean(x))**2) - 1
      x: {value: "estimate(iid, x)", se: "se(iid, x) * sqrt(1 + alike * shared / mean(residual(iid)**2))"}
  crve: {<<: *ols, cluster: g}
  cr3: {<<: *ols, cluster: g, cov: hc3}
  pairs_se: {<<: *ols, bootstrap: {<<: *draws}}
  residual_se: {<<: *ols, bootstrap: {<<: *draws, resample: residual}}
  wild_se: {<<: *ols, bootstrap: {<<: *draws, resample: wild}}
  pairs_bca: {<<: *ols, bootstrap: {<<: *draws, interval: bca}}
  bdm_t: {<<: *ols, bootstrap: {<<: *draws, interval: t}}
  pairs_t: {<<: *ols, cluster: g, bootstrap: {<<: *draws, interval: t}}
  pairs_cr3_t: {<<: *ols, cluster: g, cov: hc3, bootstrap: {<<: *draws, interval: t}}
  residual_t: {<<: *ols, cluster: g, bootstrap: {<<: *draws, resample: residual, null: x = 1}}
  wild_t: {<<: *ols, cluster: g, bootstrap: {<<: *draws, resample: wild, null: x = 1}}
  wild_null: {<<: *ols, bootstrap: {<<: *draws, resample: wild, null: x = 1, interval: normal}}

truth:
  x: {value: 1, null: 1, df: inf}
metrics: [rejection]
labels: {homo: Homoscedastic, hetero: Heteroscedastic, iid: Default errors, moulton: Moulton errors,
         crve: Clustered errors, cr3: CR3 errors, pairs_se: Pairs errors, residual_se: Residual errors,
         wild_se: Wild errors, pairs_bca: Pairs BCa, bdm_t: Pairs-t with default errors, pairs_t: Pairs-t,
         pairs_cr3_t: Pairs-t with CR3, residual_t: Residual-t, wild_t: Wild-t,
         wild_null: Wild errors under the null (ours)}

published:
  file: published/cgm_2008.csv
  replications: 1000
  notes:
    - where: estimator == "wild_se"
      text: The printed rates for wild errors cannot come from plain ones. Their variance is the
        clustered one without its factor, so they reject more often than clustered errors.
        Imposing the null gives such rates.
