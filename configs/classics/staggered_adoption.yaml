title: Two-way fixed effects under staggered adoption
source: After Goodman-Bacon (2021), and Baker, Larcker and Wang (2022)
description: >-
  Four cohorts adopt a policy six years apart, and a fifth never does. If its effect grows, two-way
  fixed effects use early adopters as controls, and understate the average effect on the treated.
conclusion: >-
  If the effect grows by 0.3 a year, two-way fixed effects give {{ mean(two_way, att, growth=0.3):.2f }}
  on average, and comparing with the never treated gives {{ mean(never_treated, att, growth=0.3):.2f }}.
caveats: No printed values were found. The claims are checks against theory.
seed: 1
replications: 300

grid:
  growth: [0, 0.1, 0.3]

design:
  size: 1000 * 31
  variables:
    unit: (row() - 1) // 31
    year: 1980 + (row() - 1) % 31
    cohort: permute(unit % 5, cluster=unit)
    start: where(cohort == 0, inf, 1980 + 6 * cohort)
    d: year >= start
    tau: where(d, first(normal(1, 0.2), by=unit) + growth * (year - start), 0)
    y: first(normal(0, 1), by=unit) + first(normal(0, 1), by=year) + tau + normal(0, 0.5)
    gap: y - mean(y, by=year, where=cohort == 0)

estimators:
  two_way: {method: ols, formula: y ~ d, absorb: [unit, year], cluster: unit}
  never_treated:
    compute:
      att: mean(gap - mean(gap, by=unit, where=d == 0), where=d == 1)

truth:
  att: {estimate: [d, att], value: "mean(tau, where=d == 1)"}   # each sample's own
metrics: [mean, bias, rmse]
labels: {two_way: Two-way fixed effects, never_treated: Never-treated controls, att: ATT}

claims:
  - text: With growing effects, two-way fixed effects understate the ATT.
    where: growth > 0
    holds: bias(two_way, att) < 0
  - text: Comparing with the never treated alone then errs less.
    where: growth > 0
    holds: rmse(never_treated, att) < rmse(two_way, att)
