name: battey_cox_jackson_2019
title: "Battey, Cox and Jackson (2019): the linear in probability model"
source: >-
  Battey, H. S., Cox, D. R. and Jackson, M. V. (2019). On the linear in probability model for
  binary data. Royal Society Open Science, doi:10.1098/rsos.190067.
seed: 2019
plugins: [plugins/battey_cox_jackson_2019.py]

# Model (1). The paper conditions on x, so x is the same in every replication.
design:
  size: n
  variables:
    x: (2 * row() - 1) / n - 1                  # evenly spaced in (-1, 1)
    y: 2 * bernoulli((1 + beta0 + beta1 * x) / 2) - 1

x-near-boundary: &near_boundary
  - {name: clear, beta0: 0.1, beta1: 0.8}       # E(Y) runs from -0.7 to 0.9
  - {name: one_edge, beta0: 0.15, beta1: 0.84}  # from -0.69 to 0.99
  - {name: both_edges, beta0: 0, beta1: 0.98}   # from -0.98 to 0.98

experiments:
  inference:                                    # Sections 2.1 and 2.2
    title: Standard errors and efficiency
    description: Model (1) holds, with E(Y) ever nearer to the ends of its range.
    ours: true
    replications: 4000
    full_replications: 20000
    grid:
      setting:
        - {name: weak, beta0: 0, beta1: 0.3}
        - {name: moderate, beta0: 0.1, beta1: 0.6}
        - {name: one_edge, beta0: 0.15, beta1: 0.84}
        - {name: both_edges, beta0: 0, beta1: 0.98}
      n: [100, 400, 1600]
    estimators:
      ols: {method: lpm_ols, formula: y ~ x}                    # errors from (2)
      classical: {method: ols, formula: y ~ x}                  # the standard formula
      wls: {method: lpm_wls, formula: y ~ x, limit: 0.99}
      ml: {method: lpm_ml, formula: y ~ x}                      # (3)
    truth: {Intercept: beta0, x: beta1}
    metrics: [bias, sd, rmse, model_se, coverage]
    theory:
      equation_2: {x: {sd: "ols_slope_sd(n, beta0, beta1)"}}
      equation_5: {x: {sd: "ml_slope_sd(n, beta0, beta1)"}}

  aberrant:                                     # Section 2.2
    title: Three aberrant points
    description: >-
      Three individuals have x = 1, but it is recorded as a value of up to 3. Their outcomes, like
      all the others, follow model (1).
    ours: true
    replications: 500
    full_replications: 5000
    grid:
      n: [1000, 4000]
      recorded: [1, 1.25, 1.5, 1.75, 2, 2.5, 3]
    constants: {beta0: 0.1, beta1: 0.6}
    design:
      size: n
      variables:
        x_true: where(row() <= 3, 1, (2 * row() - 7) / (n - 3) - 1)
        x: where(row() <= 3, recorded, x_true)
        y: 2 * bernoulli((1 + beta0 + beta1 * x_true) / 2) - 1
    estimators:
      ols: {method: lpm_ols, formula: y ~ x}
      ml: {method: lpm_ml, formula: y ~ x}
    truth: {x: beta1}
    metrics: [bias, rmse, coverage]

  out_of_range:                                 # Section 2.3
    title: The number of fitted values out of range
    description: Model (1) holds. The count is compared with λ and (6) at the true coefficients.
    ours: true
    replications: 10000
    full_replications: 50000
    grid:
      setting: *near_boundary
      n: [100, 400, 1600]
    estimators:
      ols: {method: lpm_ols, formula: y ~ x}
    truth:
      count: {estimate: out_of_range, metrics: [mean, sd]}
    theory:
      equation_6:
        count: {mean: "count_mean(n, beta0, beta1)", sd: "sqrt(count_variance(n, beta0, beta1))"}

  predicted:                                    # Section 2.3
    title: The predicted number out of range
    description: As before, but λ and (6) are evaluated at each sample's estimates, as in practice.
    ours: true
    replications: 200
    full_replications: 2000
    grid:
      setting: *near_boundary
      n: [100, 400]
    estimators:
      ols: {method: lpm_ols, formula: y ~ x, variance: true}
    truth:
      predicted: {estimate: expected_out_of_range}
      variance: {estimate: out_of_range_variance}
    metrics: [mean]
    theory:
      equation_6:
        predicted: {mean: "count_mean(n, beta0, beta1)"}
        variance: {mean: "count_variance(n, beta0, beta1)"}

  logistic:                                     # Sections 2.3 and 3
    title: Data from a logistic model
    description: >-
      The logit is the right model, and the coefficient of the binary covariate d is half that of x.
    ours: true
    replications: 500
    full_replications: 5000
    grid:
      strength: [1, 2, 3, 4]
    design:
      size: 2000
      variables:
        x: uniform(-1, 1)
        d: choice([-1, 1])
        y: 2 * bernoulli(logistic_cdf(strength * (x + d / 2))) - 1
    estimators:
      ols: {method: lpm_ols, formula: y ~ x + d, ratios: x}
    truth:
      linear_ratio: {estimate: "ratio[d/x]"}
      logit_ratio: {estimate: "logit_ratio[d/x]"}
      count: {estimate: out_of_range}
      predicted: {estimate: expected_out_of_range}
    metrics: [mean]

description: >-
  The paper argues for fitting a binary outcome by least squares on the probability scale, with the
  variance formula (2). It claims that least squares typically loses little efficiency against
  maximum likelihood, which a few aberrant points can ruin. It also gives the mean and variance of
  the number of fitted values out of range, as a check on the model.

conclusion:
  - >-
    The case for least squares stands. Three misrecorded points multiply the RMSE of maximum
    likelihood by up to {{ largest(rmse(ml, x) / rmse(ml, x, recorded=1), experiment="aberrant"):.0f }},
    and that of least squares by at most
    {{ largest(rmse(ols, x) / rmse(ols, x, recorded=1), experiment="aberrant"):.2f }}. The paper's
    formulas for the variance and for the number out of range agree well with simulation.
  - >-
    With probabilities between 0.15 and 0.85, least squares has at most
    {{ largest(rmse(ols, x) / rmse(ml, x) - 1, setting=["weak", "moderate"]):.1% }} more RMSE in the
    slope. When they come within 0.01 of 0 or 1 it has up to
    {{ largest(rmse(ols, x) / rmse(ml, x) - 1):.0% }} more, which the paper's bound allows. We add one
    warning: the predicted number out of range follows the actual number even when the model is
    wrong, so their agreement is no evidence for it.

caveats:
  - >-
    The paper has no simulation, so every design and threshold here is ours. We revised four thresholds
    after we had seen results.
  - Its Tables 1 and 2 are not replicated. The authors publish their data and code, but we could not reach them.

aims:
  - >-
    To test the paper's theoretical statements by simulation: the variance of least squares, its
    efficiency and robustness beside maximum likelihood, and the distribution of the number of fitted
    values out of range. The outcome is coded −1 and 1, so that E(Y) = β₀ + β₁x. The paper conditions
    on x, and so x is held fixed, except where the data are logistic.

definitions:
  setting: The coefficients (β₀, β₁). They decide how near E(Y) comes to −1 or 1.
  recorded: The value that is recorded for three individuals whose true x is 1.
  x_true: The true value of x.
  strength: The logit's coefficient on x.

estimands:
  Intercept: The intercept β₀ of E(Y).
  x: The slope β₁ of E(Y).
  count: The number of least squares fitted values outside [−1, 1].
  predicted: Its expected value λ, with estimates in place of the coefficients.
  variance: Its variance (6), with estimates in place of the coefficients.
  linear_ratio: The coefficient of d over that of x, by least squares.
  logit_ratio: The same ratio by the logit.

methods:
  equation_2:
    text: The exact variance of least squares, with Δ the diagonal matrix of the squares of E(Y).
    equation: '\Sigma = (X''X)^{-1} X'' (I - \Delta) X (X''X)^{-1}'
  equation_5:
    text: The asymptotic variance of maximum likelihood.
    equation: '(X'' (I - \Delta)^{-1} X)^{-1}'
  equation_6:
    text: >-
      The mean λ and variance (6) of the number out of range, at the true coefficients, for normal
      estimates with variance Σ.
    equation: '\lambda = \sum_i \Pr(|x_i'' \hat\beta| > 1)'

materials:
  - {item: The text of the paper, available: true}
  - item: The authors' data and code
    available: false
    note: >-
      They are published with the paper (doi 10.1098/rsos.190067), but could not be reached for this
      replication. The command mcsim fit runs the analysis of Table 2 on other data.

decisions:
  - point: >-
      Each quadrant probability under (6) has a leading factor Φ, the lower threshold is printed as
      −z, and in the second integral ρs has the wrong sign.
    decision: >-
      We drop the factor, take the threshold as (−1 − βᵀx)/sd, and evaluate the bivariate normal
      probabilities exactly.
    reason: The integral alone is the probability. Simulation agrees with the result.
  - point: The estimate of (2) gives a negative variance to a row that is out of range.
    decision: We keep it, unless the matrix becomes indefinite. Then it is set to zero and the fit is flagged.
    reason: The paper substitutes the estimates without adjustment.
  - point: The weights of WLS do not exist for such a row.
    decision: >-
      Its fitted value is clipped to ±0.99, and in the errors its variance is at least its squared
      residual. The fit is flagged and stays in.
    reason: The paper sets WLS aside for this reason. Dropping such fits would flatter it.
  - point: The likelihood's constraint is strict, but its supremum is often on the boundary.
    decision: We allow |βᵀx| = 1, flag the fit, and take its errors from the observed Hessian.
    reason: Otherwise the estimate would often not exist.
  - point: What makes a point aberrant.
    decision: Its x is recorded so large that the true coefficients put it out of range.
    reason: Section 2.2 speaks of observations measured with error, and of individuals out of range.
  - point: The number of replications.
    decision: We use {{ replications(experiment="inference"):,.0f }} for the errors and the efficiency.
    reason: >-
      A coverage then has a Monte Carlo error of about
      {{ sqrt(0.95 * 0.05 / replications(experiment="inference")):.3f }}.

findings:
  - title: The predicted number out of range does not detect a wrong model
    text: >-
      With data from a logit, as many as
      {{ largest(mean(ols, count), experiment="logistic"):.0f }} of 2,000 fitted values are out of range
      on average, yet the mean predicted number is never further than
      {{ largest(abs(mean(ols, count) - mean(ols, predicted)), experiment="logistic"):.1f }} from the
      mean count. Both come from the same fitted values. A large count is itself the warning, as the
      paper's discussion says; the close agreement in its Table 2 is no comfort.
  - title: The predicted number is too high when few rows are out of range
    text: >-
      The estimates are already spread about β, and the formula spreads them once more. On average
      the prediction is
      {{ smallest(mean(ols, predicted) / mean(equation_6, predicted), experiment="predicted"):.1f }} to
      {{ largest(mean(ols, predicted) / mean(equation_6, predicted), experiment="predicted"):.1f }} times
      λ. The paper offers it as an estimate, and does not call it unbiased.

claims:
  - text: Least squares is unbiased.
    source: Section 2.1
    experiment: inference
    parameters: [Intercept, x]
    thresholds:
      slight: {value: 0.1, meaning: the bias allowed in standard deviations}
    holds: abs(bias(ols, parameter)) / sd(ols, parameter) < slight
    sides: [the absolute bias in standard deviations, ""]
  - text: Equation (2) gives the variance of least squares.
    source: Section 2.1
    experiment: inference
    thresholds:
      near: {value: 0.05, meaning: the relative gap allowed in the slope's standard deviation}
    holds: abs(sd(ols, x) / sd(equation_2, x) - 1) < near
    sides: [the relative gap between the simulated value and (2), ""]
  - text: With estimates in (2), normal confidence intervals are often satisfactory.
    source: Section 2.1
    experiment: inference
    parameters: [Intercept, x]
    cells: most
    thresholds:
      near: {value: 0.02, meaning: the distance allowed from a coverage of 0.95}
    holds: abs(coverage(ols, parameter) - 0.95) < near
    note: The slope's lowest coverage at n = 100 is {{ smallest(coverage(ols, x), n=100):.3f }}.
  - text: The standard formula does not give the variance unless β is small.
    source: Section 2.1
    experiment: inference
    where: beta1 > small
    over: setting
    thresholds:
      small: {value: 0.3, meaning: the largest slope that counts as small}
    holds: model_se(classical, x) > sd(classical, x)
    sides: [the slope's standard error by that formula, its standard deviation]
  - text: Weighted least squares is no general method, since its weights need not exist.
    source: Section 2.1
    experiment: out_of_range
    cells: any
    holds: mean(ols, count) > 0
    sides: [the mean number of rows without a weight, ""]

  - text: The variance that least squares adds to maximum likelihood's is within the paper's bound.
    source: Section 2.2
    experiment: inference
    holds: sd(ols, x)**2 - sd(ml, x)**2 < slope_variance_bound(n, beta0, beta1)
    sides: [the added variance of the slope, the bound]
  - text: The loss of efficiency is typically very small.
    source: Section 2.2
    experiment: inference
    parameters: [Intercept, x]
    over: setting
    thresholds:
      small: {value: 0.05, meaning: the excess in RMSE that counts as very small}
    holds: rmse(ols, parameter) / rmse(ml, parameter) - 1 < small
    sides: [the relative excess of least squares, ""]
    note: >-
      The exceptions bring E(Y) within 0.02 of an end of its range. The paper's bound is wide there,
      and it does not call such cases typical.
  - text: Maximum likelihood is extremely sensitive to a few points that are out of range.
    source: Section 2.2
    experiment: aberrant
    where: &out_of_range beta0 + beta1 * recorded > 1
    thresholds: &upset
      upset: {value: 1.5, meaning: the factor on the RMSE that parts sensitive from unaffected}
    holds: rmse(ml, x) / rmse(ml, x, recorded=1) > upset
    sides: &growth [the factor by which they raise the slope's RMSE, ""]
  - text: Least squares is relatively unaffected by them.
    source: Section 2.2
    experiment: aberrant
    where: *out_of_range
    thresholds: *upset
    holds: rmse(ols, x) / rmse(ols, x, recorded=1) < upset
    sides: *growth

  - text: The expected number of fitted values out of range is about λ.
    source: Section 2.3
    experiment: out_of_range
    over: setting
    thresholds: &tenth
      near: {value: 0.1, meaning: "the gap allowed, as a share of the formula's value or of one row if that is more"}
    holds: abs(mean(ols, count) - mean(equation_6, count)) / max(mean(equation_6, count), 1) < near
    sides: [the gap between the simulated mean and λ, ""]
  - text: Equation (6) gives the variance of that number.
    source: Section 2.3
    experiment: out_of_range
    over: setting
    thresholds: *tenth
    holds: abs(sd(ols, count) - sd(equation_6, count)) / max(sd(equation_6, count), 1) < near
    sides: [the gap between the simulated standard deviation and the root of (6), ""]
  - text: That variance is larger than the Poisson value λ.
    source: Section 2.3
    experiment: out_of_range
    holds: sd(ols, count)**2 > mean(equation_6, count)
    sides: [the simulated variance, λ]

  - text: The predicted number out of range is on average above λ.
    ours: true
    experiment: predicted
    holds: mean(ols, predicted) > mean(equation_6, predicted)
    sides: [the mean prediction, λ]
  - text: When the logit is right, the actual and the predicted number still agree on average.
    ours: true
    experiment: logistic
    thresholds:
      rows: {value: 1, meaning: the gap allowed in rows}
    holds: abs(mean(ols, count) - mean(ols, predicted)) < rows
    sides: [the gap between their means, ""]
  - text: Ratios of least squares coefficients are close to the logit's, as Section 3 finds in its data.
    ours: true
    experiment: logistic
    thresholds:
      near: {value: 0.1, meaning: the relative gap allowed}
    holds: abs(mean(ols, linear_ratio) / mean(ols, logit_ratio) - 1) < near
    sides: [the relative gap between the mean ratios, ""]

labels:
  ols: OLS
  classical: Standard
  wls: WLS
  ml: ML
  equation_2: Eq. (2)
  equation_5: Eq. (5)
  equation_6: Theory
  setting: Coefficients
  weak: β = (0, 0.3)
  moderate: β = (0.1, 0.6)
  clear: β = (0.1, 0.8)
  one_edge: β = (0.15, 0.84)
  both_edges: β = (0, 0.98)
  recorded: Recorded x
  x_true: x₀
  strength: Strength
  count: Number out of range
  predicted: Predicted number
  variance: Variance (6)
  linear_ratio: OLS ratio
  logit_ratio: Logit ratio

tables:
  - name: coverage
    title: Coverage of 95% intervals for the slope
    note: OLS takes its errors from (2); Standard is the same estimate with the usual errors.
    experiment: inference
    parameters: [x]
    metrics: [coverage]
    rows: [setting, n]
    columns: [estimator]
    digits: 3
  - name: efficiency
    title: Standard deviation of the slope
    note: >-
      Equation (2) is exact for OLS. Equation (5) is the asymptotic value for ML, which ignores the
      constraint; where that often binds, ML varies less.
    experiment: inference
    estimators: [equation_2, ols, wls, ml, equation_5]
    parameters: [x]
    metrics: [sd]
    rows: [setting, n]
    columns: [estimator]
    digits: 4
  - name: aberrant
    title: The slope when three values of x = 1 are recorded wrongly
    experiment: aberrant
    panels: [n]
    rows: [recorded]
    columns: [metric, estimator]
    digits: 3
  - name: out_of_range
    title: The number of least squares fitted values out of range
    note: Theory is λ and the square root of (6), at the true coefficients.
    experiment: out_of_range
    rows: [setting, n]
    columns: [metric, estimator]
    digits: 2
  - name: predicted
    section: findings
    title: Means of λ and (6) evaluated at the estimates
    note: Theory is their value at the true coefficients.
    experiment: predicted
    rows: [setting, n]
    columns: [parameter, estimator]
    digits: 2
  - name: logistic
    section: findings
    title: Mean coefficient ratios and numbers out of range when the logit is right
    experiment: logistic
    rows: [strength]
    columns: [parameter]

figures:
  - name: aberrant
    title: Three aberrant points upset maximum likelihood, whatever the sample size
    section: verdict
    experiment: aberrant
    metrics: [rmse]
    x: recorded
    columns: 2
  - name: coverage
    title: Coverage of 95% intervals for the slope
    experiment: inference
    parameters: [x]
    metrics: [coverage]
    x: n
    log_x: true
    rule: 0.95
    columns: 4
