name: billfeld_kim_2016
title: "Billfeld and Kim (2016): truncation bias"
source: >-
  Nir Billfeld and Moshe Kim (2016), Truncation Bias. Working paper of July 19, 2016, University of
  Haifa; a revision of SSRN 2786263.
seed: 2016

experiments:
  main:
    title: The simulation of Section 5
    description: About 90% of the rows participate in the first setting, and 92% in the second.
    grid: &grid
      N: [2000, 3000, 5000, 8000, 10000, 12000, 15000, 20000, 50000, 200000]
      setting:
        - {name: 1, mu_z: 5, sigma_z: 2.1, gamma0: -2.55, gamma1: 1.23}
        - {name: 2, mu_z: -8, sigma_z: 4, gamma0: -1.55, gamma1: -0.75}
    replications: &quarter 5100 if N <= 8000 else 5000      # with a margin for fits that fail
    full_replications: 20000
    design: &design
      size: N
      variables:
        z: normal(mu_z, sigma_z)
        S: gamma0 + gamma1 * z + normal(0, 1) > 0
    estimators:
      probit: {formula: S ~ z}
      truncated_probit: &truncated {formula: ~ z, subset: S == 1}
    truth:
      gamma0: &gamma0 {estimate: Intercept, value: gamma0}
      gamma1: &gamma1 {estimate: z, value: gamma1}
      sigma_z: {estimate: sd_z, value: sigma_z}
      mu_z: {estimate: mean_z, value: mu_z}
    metrics: [mean, median, mean_se, sd]
    reference: probit
    derived:                                       # Table I
      R:                                           # (5.1)
        value: relative_gap(truncated_probit, parameter)
        <<: &gaps {estimators: [truncated_probit], parameters: [gamma0, gamma1]}
      delta_R:                                     # (5.2)
        value: >-
          1000 * (relative_gap(estimator, parameter, N=next(N)) - relative_gap(estimator, parameter))
          / (next(N) - N)
        where: N < 200000
        <<: *gaps
      rate_truncated_probit:                       # (5.3)
        value: &rate >-
          log(mean_se(estimator, parameter) / mean_se(estimator, parameter, N=next(N)))
          / log(next(N) / N)
        where: N < 200000
        <<: *gaps
      rate_probit:
        value: *rate
        where: N < 200000
        estimators: [probit]
        parameters: [gamma0, gamma1]

  trimmed:                                         # the same stored fits, so it costs no simulation
    title: Trimmed standard deviations
    ours: true
    description: The fits of Section 5 again, with the most extreme estimates left out.
    grid: *grid
    replications: *quarter
    full_replications: 20000
    design: *design
    estimators:
      truncated_probit: *truncated
    truth:
      gamma0_all: *gamma0
      gamma0: {<<: *gamma0, trim: 0.0025}
      gamma1_all: *gamma1
      gamma1: {<<: *gamma1, trim: 0.0025}
      gamma0_less: {<<: *gamma0, trim: 0.001}
      gamma1_less: {<<: *gamma1, trim: 0.001}
      gamma0_more: {<<: *gamma0, trim: 0.005}
      gamma1_more: {<<: *gamma1, trim: 0.005}
    metrics: [sd]

  correction:
    title: The whole correction of Section 6
    ours: true
    description: >-
      The disturbance of the equation of interest depends on the selection's, ξ. Where it does so
      linearly the inverse Mills ratio is the right correction; where it does not, only Robinson's
      form is. Heckman's estimator also sees the non-participants, 37% of the sample.
    grid:
      dependence:
        - {name: linear, g: xi}
        - {name: quadratic, g: (xi**2 - 1) / sqrt(2)}
      N: [2000, 10000]
    replications: 200
    full_replications: 2000
    design:
      size: N
      variables:
        z1: normal(0, 1)
        z2: normal(0, 1)
        xi: normal(0, 1)
        S: 1 + 2 * z1 + 2 * z2 + xi > 0
        y: 1 + 2 * z1 + 0.8 * g + normal(0, 0.6)
    estimators:
      ols: {formula: y ~ z1, cov: hc1, subset: S == 1}
      truncated_mills: {formula: y ~ z1, selection: ~ z1 + z2, subset: S == 1}
      truncated_robinson: {formula: y ~ z1, selection: ~ z1 + z2, subset: S == 1}
      heckman: {formula: y ~ z1, selection: ~ z1 + z2, participates: S, cov: robust}
    truth:
      beta1: {estimate: z1, value: 2}
    metrics: [bias, sd, mean_se, coverage]

  covariates:
    title: Three correlated covariates
    ours: true
    description: The likelihood (4.47), which the paper derives and does not simulate.
    grid:
      N: [5000, 20000]
    constants:
      w: sqrt(1 + 1.5**2 + 1 + 0.5**2 + 2 * 0.3 * (-1.5 + 1.5 * 0.5 - 0.5))     # √(1 + γ'Σγ)
      tau: (1 + 1.5 - 0.5 - 0.5) / w                                            # (γ₀ + μ'γ)/w
    replications: 250
    full_replications: 2000
    design:
      size: N
      variables:
        z1, z2, z3: multivariate_normal([1, 0.5, -1], [[1, 0.3, 0.3], [0.3, 1, 0.3], [0.3, 0.3, 1]])
        S: 1 + 1.5 * z1 - z2 + 0.5 * z3 + normal(0, 1) > 0
    estimators:
      truncated_probit: {formula: ~ z1 + z2 + z3, subset: S == 1}
    truth:
      gamma0: {estimate: Intercept, value: 1}
      gamma1: {estimate: z1, value: 1.5}
      gamma2: {estimate: z2, value: -1}
      gamma3: {estimate: z3, value: 0.5}
      mu1: {estimate: mean_z1, value: 1}
      sigma1: {estimate: sd_z1, value: 1}
      sigma12: {estimate: cov_z1_z2, value: 0.3}
      participation_rate: normal_cdf(tau)
      nonparticipant_mean_z1: 1 - (1.5 - 0.3 + 0.15) / w * normal_pdf(tau) / normal_cdf(-tau)
    metrics: &recovery [bias, median_bias, sd, mean_se, coverage]

  cohorts:
    title: Two cohorts
    ours: true
    description: >-
      The likelihoods (4.65) and (4.75). The cohorts differ in their covariate and their intercept.
      The first two estimators see both cohorts' participants. The third sees cohort 1's
      participants and cohort 2's non-participants, so that the cohort separates the outcome.
    grid:
      N: [20000]
    replications: 250
    full_replications: 2000
    design:
      size: N
      variables:
        group: 1 + bernoulli(0.6)
        z: where(group == 1, normal(0.5, 1), normal(0, 1.5))
        S: where(group == 1, 1, 0) + 2.5 * z + normal(0, 1) > 0
    estimators:
      free: &by_group {method: truncated_probit, formula: ~ z, cohort: group, subset: S == 1}
      shared: {<<: *by_group, slopes: shared}
      separated: {<<: *by_group, participates: S, subset: S == (group == 1)}
    truth:
      Intercept_1: 1
      Intercept_2: 0
      slope: {estimate: z, value: 2.5}
      slope_1: {estimate: z_1, value: 2.5}
      slope_2: {estimate: z_2, value: 2.5}
      share_2: 0.6
      participation_rate_2: 0.5
      participation_rate_2_under_1: normal_cdf(1 / sqrt(1 + (2.5 * 1.5)**2))
    metrics: *recovery

  skew:
    title: A covariate that is skewed before selection
    ours: true
    description: >-
      The first setting of Section 5, with a gamma covariate of the same mean and variance.
      Selection itself gives a normal covariate a skewness of 0.35.
    grid:
      skewness: [-0.2, -0.1, 0, 0.1, 0.2, 0.4]
    constants:
      shape: 4 / skewness**2 if skewness != 0 else 1
    replications: 200
    full_replications: 2000
    design:
      size: 10000
      variables:
        u: normal(0, 1) if skewness == 0 else skewness / 2 * (gamma(shape) - shape)
        z: 5 + 2.1 * u
        S: -2.55 + 1.23 * z + normal(0, 1) > 0
    estimators:
      probit: {formula: S ~ z}
      truncated_probit: {formula: ~ z, subset: S == 1}
    truth:
      gamma0: {estimate: Intercept, value: -2.55}
      gamma1: {estimate: z, value: 1.23}
      mu: {estimate: mean_z, value: 5}
    metrics: [median_bias, coverage]

published:
  - file: published/billfeld_kim_2016.csv
    experiment: main
    notes:
      - where: N == 20000 and setting == 2
        text: A block of Table II is misprinted. It repeats Table III's block for N = 10,000.
      - where: >-
          estimator == "truncated_probit" and (metric == "sd" or metric == "mean_se" and N <= 5000)
        text: >-
          The paper's estimates have thinner tails, as if trimmed. Our findings test that.
  - file: published/billfeld_kim_2016_convergence.csv
    name: convergence
    experiment: main
    columns: {measure: metric}
    keys: {setting: 1}
  - file: published/billfeld_kim_2016.csv
    name: trimmed
    experiment: trimmed
    where: >-
      estimator == "truncated_probit" and metric == "sd" and parameter in ["gamma0", "gamma1"]
      and not (N == 20000 and setting == 2)

description: >-
  Heckman's correction for selection needs data on those who were left out. The paper does without:
  if a covariate is normal before selection, its skew among participants reveals the selection rule.
  It claims that this truncated probit nearly reproduces the probit on everyone, and converges faster
  than √N.

conclusion:
  - >-
    The main conclusion stands. Above N = 5,000 the two probits' mean estimates agree within
    {{ largest(abs(mean(truncated_probit, parameter) / mean(probit, parameter) - 1), where=N > 5000, parameter=[gamma0, gamma1]):.1% }}.
    But convergence faster than √N is a trait of small samples only, and the printed standard
    deviations look trimmed.
  - >-
    Of the {{ printed(verdict == "differs") }} printed values that differ from ours,
    {{ printed(verdict == "differs" and N == 20000 and setting == 2) }} belong to one misprinted block,
    and {{ printed(verdict == "differs" and estimator == "truncated_probit" and metric in ["sd", "mean_se"] and not (N == 20000 and setting == 2)) }}
    are spreads of the truncated probit. For its two coefficients the printed standard deviations are
    typically
    {{ typical_gap(estimator == "truncated_probit" and metric == "sd" and parameter in ["gamma0", "gamma1"] and N >= 12000 and not (N == 20000 and setting == 2)):.0% }}
    too small in large samples, which is immaterial. At N = 2,000 ours are up to
    {{ largest_gap(metric == "sd" and N == 2000):.0% }} larger, so there the method is less precise
    than the paper shows.

caveats:
  - The paper simulates only a normal covariate. With a slightly skewed one the method fails.
  - >-
    At N = 2,000, {{ failed_fits(N == 2000, experiment="main") / fits(N == 2000, experiment="main", estimator="truncated_probit"):.1% }}
    of our fits have no usable maximum and are left out. The paper mentions none.

aims:
  - >-
    To repeat the simulation of Section 5, which sets the truncated probit against the probit on the
    whole sample (Tables I–V), and to test what the text says of it. We also simulate what the paper
    only proposes: the whole correction, several covariates, and cohorts. A last experiment asks how
    much rests on the covariate being normal.

definitions:
  S: 1 for a participant. The truncated probit sees only these rows.
  xi: The disturbance of the selection rule.
  g: The part of the outcome's disturbance that depends on ξ.
  w: The standard deviation of the latent index.
  tau: The normal quantile of the participation rate.
  skewness: That of the covariate before selection.
  shape: That of the gamma distribution with this skewness.
  R:
    text: The root mean square gap between the two probits, relative to the full-sample one (5.1).
    equation: 'R(N) = \sqrt{\operatorname{mean} \left( (\hat\gamma^{tp} - \hat\gamma^{p}) / \hat\gamma^{p} \right)^2}'
  delta_R:
    text: Its change for 1,000 more rows, from one sample size to the next (5.2).
    equation: '\Delta R = 1000 \, (R(N_2) - R(N_1)) / (N_2 - N_1)'
  rate_truncated_probit:
    text: The rate at which the mean standard error s falls (5.3). The usual √N rate has δ = 1/2.
    equation: '\delta = \ln(s_1 / s_2) / \ln(N_2 / N_1)'
  rate_probit: The same rate for the probit on everyone.

estimands:
  gamma0: The intercept of the selection rule.
  gamma1: The slope of the selection rule in its first covariate.
  gamma2: The rule's slope in the second covariate.
  gamma3: Its slope in the third.
  mu_z: The covariate's mean before selection.
  sigma_z: The covariate's standard deviation before selection.
  gamma0_all: The intercept, from all fits.
  gamma1_all: The slope, from all fits.
  gamma0_less: The intercept.
  gamma1_less: The slope.
  gamma0_more: The intercept.
  gamma1_more: The slope.
  beta1: The slope of the equation of interest.
  mu: The covariate's mean before selection.
  mu1: The first covariate's mean before selection.
  sigma1: Its standard deviation.
  sigma12: Its covariance with the second.

materials:
  - {item: The working paper with Tables I–V, available: true, note: It has no figure and no application.}
  - {item: The authors' code and seeds, available: false}

decisions:
  - point: What N counts.
    decision: The sample before truncation.
    reason: Section 5 draws that many rows, and then selects.
  - point: Std. (b) is called a bootstrap standard deviation, with no procedure.
    decision: It is the standard deviation across replications.
    reason: The tables' notes mention that one, and the probit's printed values fit it.
  - point: The search starts at arbitrary values.
    decision: We start from the sample's skewness and kurtosis.
    reason: The likelihood has a flat ridge, and no start may use the truth.
  - point: What was done when the slope ran off.
    decision: >-
      Such a fit fails, is counted, and is left out. So does one whose covariate looks normal at the
      0.1% level, or whose 95% interval takes in a zero slope or nearly any participation rate.
    reason: One such fit would ruin a mean. No rule uses the true values.
  - point: Table I names neither its setting nor the sizes that it compares.
    decision: The first setting, each size against the next, with δ from the mean standard errors.
    reason: >-
      Its ΔR follows so from its R. Its δ follows only roughly: the printed errors give 0.557 for γ₀
      at N = 3,000, where it has 0.571.
  - point: Table II's second setting at N = 20,000 repeats Table III's at N = 10,000.
    decision: Its 24 values are compared as printed, and stay in the count.
    reason: The right values are not known.
  - point: The paper has 20,000 replications.
    decision: We use at least {{ replications(experiment="main"):,.0f }} for its tables.
    reason: A quarter of the paper's is the least at which we count a value as confirmed.

findings:
  - title: A slightly skewed covariate breaks the method
    text: >-
      Any skew that the covariate had before selection is read as selection. At N = 10,000 the 95%
      interval for its mean covers in
      {{ coverage(truncated_probit, mu, experiment="skew", skewness=0):.0% }} of samples if it is
      normal. That falls to {{ coverage(truncated_probit, mu, experiment="skew", skewness=0.1):.0% }}
      at a skewness of 0.1, and to
      {{ coverage(truncated_probit, mu, experiment="skew", skewness=0.2):.1% }} at 0.2. The paper
      states the assumption, which participants' data alone can hardly check.
  - title: Truncation costs much precision, even in large samples
    text: >-
      At N = 200,000 the truncated probit's standard errors are
      {{ smallest(mean_se(truncated_probit, parameter) / mean_se(probit, parameter), N=200000, parameter=[gamma0, gamma1]):.1f }}
      to
      {{ largest(mean_se(truncated_probit, parameter) / mean_se(probit, parameter), N=200000, parameter=[gamma0, gamma1]):.1f }}
      times the probit's, though it loses at most a tenth of the rows. The authors print these errors
      too. Their "nearly the same results" is about the estimates.
  - title: The printed standard deviations look trimmed
    text: >-
      We fixed a share from N ≥ 12,000 alone. There our standard deviations of the truncated probit's
      γ₀ and γ₁ are typically
      {{ typical_gap(estimator == "truncated_probit" and metric == "sd" and parameter in ["gamma0", "gamma1"] and N >= 12000 and not (N == 20000 and setting == 2)):.1% }}
      above the printed ones. Dropping 0.1%, 0.25% or 0.5% from each tail lowers ours by
      {{ 1 - average((sd(truncated_probit, gamma0_less) / sd(truncated_probit, gamma0_all) + sd(truncated_probit, gamma1_less) / sd(truncated_probit, gamma1_all)) / 2, experiment="trimmed", where=N >= 12000):.1% }},
      {{ 1 - average((sd(truncated_probit, gamma0) / sd(truncated_probit, gamma0_all) + sd(truncated_probit, gamma1) / sd(truncated_probit, gamma1_all)) / 2, experiment="trimmed", where=N >= 12000):.1% }} or
      {{ 1 - average((sd(truncated_probit, gamma0_more) / sd(truncated_probit, gamma0_all) + sd(truncated_probit, gamma1_more) / sd(truncated_probit, gamma1_all)) / 2, experiment="trimmed", where=N >= 12000):.1% }},
      and 0.25% comes nearest. It predicts the smaller samples in part. From N = 3,000 to 8,000 the
      typical gap falls from
      {{ typical_gap(estimator == "truncated_probit" and metric == "sd" and parameter in ["gamma0", "gamma1"] and 3000 <= N <= 8000):.1% }}
      to {{ typical_gap(3000 <= N <= 8000, name="trimmed"):.1% }}. At N = 2,000 it falls from
      {{ typical_gap(estimator == "truncated_probit" and metric == "sd" and parameter in ["gamma0", "gamma1"] and N == 2000):.1% }}
      to {{ typical_gap(N == 2000, name="trimmed"):.1% }}. But at N = 10,000 it goes from
      {{ typical_gap(estimator == "truncated_probit" and metric == "sd" and parameter in ["gamma0", "gamma1"] and N == 10000):.1% }}
      to {{ typical_gap(N == 10000, name="trimmed"):.1% }}: those rows look untrimmed. The paper
      mentions no trimming, and the idea came from trying 18 rules on all sample sizes. So this is a
      lead, and it changes no count.

labels:
  probit: Probit
  truncated_probit: Truncated probit
  ols: OLS on participants
  truncated_mills: Truncated, Mills ratio
  truncated_robinson: Truncated, Robinson
  heckman: Heckman, censored
  free: Free slopes
  shared: Shared slope
  separated: Separated
  setting: Setting
  dependence: Dependence
  linear: Linear
  quadratic: Quadratic
  skewness: Skewness
  gamma0_all: γ₀, all fits
  gamma1_all: γ₁, all fits
  gamma0_less: γ₀, less trimming
  gamma1_less: γ₁, less trimming
  gamma0_more: γ₀, more trimming
  gamma1_more: γ₁, more trimming
  participation_rate: Participation rate
  nonparticipant_mean_z1: Non-participants' mean of z₁
  Intercept_1: Cohort 1's intercept
  Intercept_2: Cohort 2's intercept
  slope: Both cohorts' slope
  slope_1: Cohort 1's slope
  slope_2: Cohort 2's slope
  share_2: Cohort 2's share
  participation_rate_2: Cohort 2's participation
  participation_rate_2_under_1: Cohort 2's participation under 1's rule
  delta_R: ΔR
  rate_truncated_probit: δ of the truncated probit
  rate_probit: δ of the probit

tables:
  - name: table_i
    title: Convergence measures
    where: setting == 1 and 3000 <= N <= 50000
    metrics: [R, delta_R, rate_truncated_probit, rate_probit]
    panels: [metric]
    rows: [parameter, estimator]
    hide: [estimator]
    columns: [N]
    errors: largest
    digits: 4
    note: The first setting. ΔR and δ compare each size with the next; after 50,000 comes 200,000.
  - &simulation
    name: table_ii
    title: Monte Carlo simulation, N = 200,000 to 20,000
    where: N >= 20000
    metrics: [mean, median, mean_se, sd]
    labels: {mean_se: Std., sd: Std. (b)}
    panels: [N]
    order: {N: descending}
    rows: [setting, parameter]
    hide: [setting]
    show_truth: true
    columns: [estimator, metric]
    errors: largest
    digits: 4
    note: Std. is the mean standard error, and Std. (b) the standard deviation across replications.
  - {<<: *simulation, name: table_iii, title: "Monte Carlo simulation, N = 15,000 to 10,000", where: 10000 <= N <= 15000}
  - {<<: *simulation, name: table_iv, title: "Monte Carlo simulation, N = 8,000 to 3,000", where: 3000 <= N <= 8000}
  - {<<: *simulation, name: table_v, title: "Monte Carlo simulation, N = 2,000", where: N == 2000, panels: []}
  - name: trimmed
    title: The truncated probit's standard deviations, from all fits and trimmed
    experiment: trimmed
    parameters: [gamma0_all, gamma0, gamma1_all, gamma1]
    order: {N: descending}
    rows: [N]
    columns: [setting, parameter]
    errors: largest
    digits: 4
    note: The share was fixed from N ≥ 12,000. The misprinted block is not compared.
  - name: correction
    title: The slope of the equation of interest
    experiment: correction
    panels: [dependence]
    rows: [N, estimator]
    columns: [metric]
    digits: 3
  - name: covariates
    title: The truncated probit with three covariates
    experiment: covariates
    panels: [N]
    rows: [parameter]
    columns: [metric]
    digits: 3
  - name: cohorts
    title: The truncated probit with two cohorts
    experiment: cohorts
    panels: [estimator]
    rows: [parameter]
    columns: [metric]
    digits: 3
  - name: skew
    title: A skewed covariate, N = 10,000
    experiment: skew
    section: appendix
    panels: [parameter]
    rows: [skewness]
    columns: [estimator, metric]
    digits: 3

figures:
  - name: rate
    title: The truncated probit's rate of convergence δ falls to the usual 1/2
    metrics: [rate_truncated_probit]
    x: N
    lines: [parameter]
    log_x: true
    rule: 0.5
  - name: convergence
    title: Standard errors against the sample size; the √N rate is a slope of −1/2
    parameters: [gamma0, gamma1]
    metrics: [mean_se]
    x: N
    log_x: true
    log_y: true
    y_label: Mean standard error
    columns: 4
  - name: skew
    title: Coverage of 95% intervals when the covariate is skewed before selection
    experiment: skew
    metrics: [coverage]
    x: skewness
    rule: 0.95

x-rule: &rule {experiment: main, source: Section 5, parameters: [gamma0, gamma1]}
x-usual: &usual {near: {value: 0.02, meaning: the distance of δ from 1/2 that still counts as the usual rate}}
x-recovered: &recovered {small: {value: 0.05, meaning: the relative median bias that may be left}}

claims:
  - <<: *rule
    text: The gap R between the two probits shrinks as the sample grows.
    where: N < 200000
    holds: R(truncated_probit, parameter) > relative_gap(truncated_probit, parameter, N=next(N))
    sides: [R, R at the next size]
  - <<: *rule
    text: A thousand more rows close more of that gap in a small sample than in a large one.
    where: N < 50000
    holds: delta_R(truncated_probit, parameter) < delta_R(truncated_probit, parameter, N=50000)
    sides: [ΔR, "ΔR at N = 50,000"]
  - <<: *rule
    text: The truncated probit converges faster than √N.
    source: Abstract and Section 7
    where: N < 200000
    thresholds: *usual
    holds: rate_truncated_probit(truncated_probit, parameter) > 0.5 + near
    sides: [δ, 1/2 plus our margin]
    over: [N]
    note: Section 5 itself limits the claim to small samples.
  - <<: *rule
    text: By N = 20,000 its rate has fallen to the usual one.
    where: 20000 <= N < 200000
    thresholds: *usual
    holds: abs(rate_truncated_probit(truncated_probit, parameter) - 0.5) < near
    sides: [the distance of δ from 1/2, ""]
  - <<: *rule
    text: The full-sample probit's rate is close to √N throughout.
    where: 3000 <= N <= 50000
    thresholds: *usual
    holds: abs(rate_probit(probit, parameter) - 0.5) < near
    sides: [the distance of δ from 1/2, ""]
    note: These are the sizes of Table I.
  - <<: *rule
    text: The two probits give nearly the same estimates, especially above N = 5,000.
    source: Sections 5 and 7
    thresholds:
      same: {value: 0.02, meaning: the relative gap between their means that counts as none}
      similar: {value: 0.1, meaning: the gap allowed in the smaller samples}
    holds: abs(mean(truncated_probit, parameter) / mean(probit, parameter) - 1) < (same if N > 5000 else similar)
    sides: [the relative gap between their means, our threshold]
    over: [N]
  - <<: *rule
    text: In Tables III–V the two kinds of standard deviation are almost identical.
    where: N <= 15000
    estimators: [probit, truncated_probit]
    thresholds: {same: {value: 0.05, meaning: the relative gap that counts as almost identical}}
    holds: abs(sd(estimator, parameter) / mean_se(estimator, parameter) - 1) < same
    sides: [the relative gap between the two, ""]
    over: [estimator, N]
    note: The printed ones agree at every size. Ours have more extreme fits in small samples.
  - <<: *rule
    text: Below N = 3,000 both coefficients are biased away from zero, and less so in the median.
    where: N < 3000
    holds: >-
      relative_bias(truncated_probit, parameter) > 0
      and abs(median_bias(truncated_probit, parameter)) < abs(bias(truncated_probit, parameter))
  - <<: *rule
    text: There the covariate's mean and standard deviation are less biased than the coefficients.
    where: N < 3000
    parameters: [mu_z, sigma_z]
    holds: >-
      abs(relative_bias(truncated_probit, parameter)) < relative_bias(truncated_probit, gamma0)
      and abs(relative_bias(truncated_probit, parameter)) < relative_bias(truncated_probit, gamma1)
    note: We compare each bias as a share of the true value.
  - <<: *rule
    text: Nor are they biased in the median.
    where: N < 3000
    parameters: [mu_z, sigma_z]
    thresholds: {none: {value: 0.005, meaning: the relative median bias that counts as none}}
    holds: abs(median_bias(truncated_probit, parameter) / median(truncated_probit, parameter)) < none
    sides: &relative [the relative median bias, ""]
  - text: The procedure corrects the selection bias in the equation of interest.
    source: Section 6
    experiment: correction
    estimators: [truncated_mills, truncated_robinson]
    thresholds: {left: {value: 0.25, meaning: the share of OLS's bias that may be left}}
    where: dependence == "linear"
    holds: abs(bias(estimator, beta1)) < left * abs(bias(ols, beta1))
    sides: ["", our share of OLS's bias]
    note: The design is ours. Section 2.1 asks for linear dependence if the Mills ratio is used.
  - text: Without linear dependence the Mills ratio is biased, and Robinson's form is the remedy.
    source: Section 2.1
    experiment: correction
    where: dependence == "quadratic"
    holds: abs(bias(truncated_robinson, beta1)) < abs(bias(truncated_mills, beta1))
    over: [N]
    note: The design is ours.
  - text: The selection rule can be recovered with several covariates too.
    source: Section 4.1.11
    experiment: covariates
    parameters: [gamma0, gamma1, gamma2, gamma3]
    thresholds: *recovered
    holds: abs(median_bias(truncated_probit, parameter) / median(truncated_probit, parameter)) < small
    sides: *relative
    over: [N]
    note: The design is ours.
  - text: So can a cohort's share and its participation under another rule, even under separation.
    source: Sections 4.2 and 4.3
    experiment: cohorts
    estimators: [free, shared, separated]
    parameters: [share_2, participation_rate_2_under_1]
    thresholds: *recovered
    holds: abs(median_bias(estimator, parameter) / median(estimator, parameter)) < small
    sides: *relative
    over: [estimator]
    note: The design is ours.
  - text: If the covariate is skewed before selection, the interval for its mean covers too rarely.
    ours: true
    experiment: skew
    where: skewness != 0
    thresholds: {rarely: {value: 0.8, meaning: the coverage of a 95% interval that is too low}}
    holds: coverage(truncated_probit, mu) < rarely
    over: [skewness]
