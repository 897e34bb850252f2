name: horrace_oaxaca_2003
title: "Horrace and Oaxaca (2003): sequential least squares for the linear probability model"
source: >-
  William C. Horrace and Ronald L. Oaxaca, New Wine in Old Bottles: A Sequential Estimation
  Technique for the LPM, working paper, revised March 2003.
seed: 2003
replications: 1000
full_replications: 5000
published:
  file: published/horrace_oaxaca_2003.csv
  replications: 100

# Section 4: x is normal, with the mean and spread that put the share gamma of the index in [0, 1]
# and the share pi above it.
constants: &normal_x
  c0: normal_quantile(1 - gamma - pi)
  c1: normal_quantile(1 - pi)
  mu: -beta0 / beta1 - c0 / (beta1 * (c1 - c0))
  sigma: 1 / (beta1 * (c1 - c0))

design:
  size: n
  variables:
    x: normal(mu, sigma)
    p: clip(beta0 + beta1 * x, 0, 1)
    y: bernoulli(p)

experiments:
  tables:
    title: The simulations of Sections 4 and 5
    grid:
      gamma: [0.75, 0.25]
      pi: [0.1, 0.2]
      beta0: [-0.5, 0.5]
      beta1: [1, 2]
      n: [500, 1000, 2000]
    estimators: &four_methods
      ols: {formula: y ~ x}
      probit: {formula: y ~ x, when: n <= 1000}
      logit: {formula: y ~ x, when: n <= 1000}
      sls: {formula: y ~ x}
    truth:
      <<: &line_and_fit
        beta0: {estimate: Intercept, value: beta0, estimators: [ols, sls]}
        beta1: {estimate: x, value: beta1, estimators: [ols, sls]}
        probability: {fitted: "clip(fitted, 0, 1)", value: p, metrics: [mse]}
      effect: {margin: x, at: means, value: beta1, estimators: [probit, logit]}
    metrics: [bias]
    # For normal x the slope tends to gamma beta1 (Stein's lemma), and the line passes through
    # the means, where E y = pi + gamma (beta0 + beta1 mu) + beta1 sigma (phi(c0) - phi(c1)).
    theory:
      ols_limit:
        beta0: {bias: pi + (gamma - 1) * beta0 + beta1 * sigma * (normal_pdf(c0) - normal_pdf(c1))}
        beta1: {bias: (gamma - 1) * beta1}

  illustration:
    title: The single sample of Figures 1–3
    description: These figures show one sample of 1,000.
    replications: 1
    full_replications: 1
    constants: {gamma: 0.75, pi: 0.1, beta0: 0, beta1: 1, n: 1000, <<: *normal_x}
    estimators:
      ols: {formula: y ~ x}
      probit: {formula: y ~ x}
      sls: {formula: y ~ x}
    metrics: [mean]

  uniform:
    title: The uniform regressor of footnotes 1 and 2
    description: >-
      The paper says that it ran this study, and prints neither its design nor its results. Here x
      is uniform, between the ends that give the same γ and π.
    replications: 1000
    full_replications: 2000
    grid:
      gamma: [0.75, 0.25]
      pi: [0.1, 0.2]
      beta0: [-0.5, 0.5]
      n: [500, 1000]
    constants:
      beta1: 1
      b: (1 + pi / gamma - beta0) / beta1
      a: b - 1 / (gamma * beta1)
    design:
      size: n
      variables:
        x: uniform(a, b)
        p: clip(beta0 + beta1 * x, 0, 1)
        y: bernoulli(p)
    estimators: *four_methods
    truth: *line_and_fit
    metrics: [bias]

  variants:
    title: The variants of Sections 2, 6 and 7
    ours: true
    description: >-
      The paper proposes these and does not simulate them: a last weighted fit (FGLS), robust errors,
      a wider trimming band, the infeasible fit to the true set, and estimates of γ, π and ρ.
    grid:
      gamma: [0.75, 0.25]
      pi: [0.1]
      beta0: [-0.5]
      beta1: [1]
      n: [500, 2000]
    replications: 1000
    full_replications: 2000
    estimators:
      sls: {formula: y ~ x}
      sls_robust: {method: sls, formula: y ~ x, cov: hc1}
      sls_fgls: {method: sls, formula: y ~ x, fgls: true}
      sls_wide: {method: sls, formula: y ~ x, omega: 0.05}
      infeasible: {method: sls_oracle, formula: y ~ x, index: beta0 + beta1 * x, cov: hc1}
    truth:
      beta1: {estimate: x, value: beta1}
      gamma: &share {value: gamma, estimators: [sls], metrics: [mean]}
      pi: {<<: *share, value: pi}
      rho: {<<: *share, value: 1 - gamma - pi}
      iterations: {estimators: [sls], metrics: [mean]}
      kept: {estimators: [sls], metrics: [mean]}
    metrics: [bias, rmse, sd, mean_se, coverage]

description: >-
  When some true probabilities sit at 0 or 1, least squares on a binary outcome is biased, and stays
  so in large samples. The paper proposes sequential least squares (SLS), which drops the rows
  fitted outside the unit interval and refits until none is left. It claims that SLS removes most of
  the bias, and fits the probabilities better than OLS, probit and logit.

conclusion:
  - >-
    The conclusions stand. OLS understates the slope by
    {{ smallest(-bias(ols, beta1) / beta1):.0% }} to {{ largest(-bias(ols, beta1) / beta1):.0% }},
    while the bias of SLS is at most {{ largest(abs(bias(sls, beta1)) / beta1):.1% }} of it and shrinks
    with the sample. SLS also fits the probabilities best in every design.
  - >-
    Of the {{ printed() }} values in Tables 1–8, {{ printed(verdict == "differs") }} lie outside the
    band that simulation noise allows, about as many as chance would put there. The printed errors
    of the fitted probabilities are typically within {{ typical_gap(metric == "mse"):.0% }} of ours.
    Two side remarks hold only in part. The bias of the OLS intercept does not always grow with the
    share of probabilities at 1, as the paper's own Tables 3 and 4 show. And with a uniform
    regressor, probit and logit do not always beat OLS.

caveats:
  - The paper has only 100 replications, so its values are noisy and agreement with them is loose.
  - Tables 9 and 10 are not replicated, for want of the authors' extract of the NLSY79.

aims:
  - >-
    To repeat the paper's two simulations, which measure the bias of OLS and SLS (Tables 1–4) and
    the error of four methods' fitted probabilities (Tables 5–8), and to test what its text says of
    them. We also run the uniform design that its footnotes mention, and the variants of SLS that it
    proposes without simulating them.

definitions:
  gamma:
    text: The share of the population whose index lies in [0, 1]. Elsewhere the outcome is certain.
    equation: '\gamma = \Pr(0 \le \beta_0 + \beta_1 x \le 1)'
  pi:
    text: The share whose index is above 1.
    equation: '\pi = \Pr(\beta_0 + \beta_1 x > 1)'
  p: The true probability that y is 1.

estimands:
  beta0: The intercept of the index.
  beta1: The slope of the index, which is the effect of x on the probability inside [0, 1].
  probability: Each row's true probability. Its squared error is averaged over the whole sample.
  effect: The marginal effect at the sample mean of x, taken as an estimate of the slope.
  gamma: The share of rows whose fitted index lies in [0, 1], as an estimate of γ.
  pi: The share whose fitted index is above 1, as an estimate of π.
  rho: The share whose fitted index is below 0, as an estimate of ρ = 1 − γ − π.
  Intercept: A fitted intercept in the single sample of Figures 2 and 3.
  x: A fitted slope in that sample.
  iterations: How often SLS refits.
  kept: How many rows are left in its last fit.

methods:
  ols_limit:
    text: The probability limit of OLS for a normal x, which we derive by Stein's lemma.
    equation: >-
      \operatorname{plim} \hat\beta_1 = \gamma \beta_1, \quad
      \operatorname{plim} \hat\beta_0 = \pi + \gamma \beta_0 + \beta_1 \sigma (\phi(c_0) - \phi(c_1))

materials:
  - {item: The working paper with Tables 1–10, available: true, note: As scanned text.}
  - {item: The images of Figures 1–3, available: false, note: We follow their description in the text.}
  - {item: The authors' code and seeds, available: false}
  - {item: The results for a uniform x, available: false, note: The paper offers them on request.}
  - item: The extract of the NLSY79 behind Tables 9 and 10
    available: false
    note: The command mcsim fit applies the same procedure to other data.

decisions:
  - point: Section 4 calls σ a variance.
    decision: It is the standard deviation.
    reason: Only then do the section's formulas give the stated γ and π.
  - point: Whether a row that SLS has dropped can return.
    decision: It cannot.
    reason: Section 3 takes each set of rows from the one before.
  - point: Which error Tables 5–8 average.
    decision: >-
      That against the true probability, over the whole sample, with the predictions of OLS and SLS
      cut to [0, 1].
    reason: Section 5 describes it so, without a formula.
  - point: What the marginal effect at the mean is biased for.
    decision: The slope β₁.
    reason: >-
      Section 5 sets it against the constant slope. At γ = 0.25 the mean of x lies where the true
      probability is flat, so the claim is tested at γ = 0.75 too, its own example.
  - point: The size and draws of the sample in Figures 2 and 3.
    decision: Our first sample at n = 1,000.
    reason: The paper gives only the parameters.
  - point: Nine values of Table 2 lack their leading "0." in our copy.
    decision: It is restored.
    reason: Every other bias has four decimals.
  - point: The paper has 100 replications.
    decision: We use {{ replications(experiment="tables"):,.0f }} for its tables.
    reason: Our own error is then small beside the paper's, and its finer remarks can be decided.

findings:
  - title: The weighted refit gives intervals that are far too short
    text: >-
      The paper suggests a last fit by feasible GLS, and notes its smaller standard errors. They are
      too small: the 95% intervals cover the slope in only
      {{ smallest(coverage(sls_fgls, beta1), experiment="variants"):.0% }} to
      {{ largest(coverage(sls_fgls, beta1), experiment="variants"):.0% }} of samples, and its RMSE is
      {{ average(rmse(sls_fgls, beta1) / rmse(sls, beta1), experiment="variants"):.2f }} times that of
      plain SLS on average. With robust errors, plain SLS covers in
      {{ smallest(coverage(sls_robust, beta1), experiment="variants"):.0% }} to
      {{ largest(coverage(sls_robust, beta1), experiment="variants"):.0% }}. The authors do warn that
      their standard errors ignore the trimming.
  - title: A wider trimming band helps
    text: >-
      Section 7 passes on a conjecture that keeping rows fitted within [−ω, 1 + ω] may lower the
      MSE. With ω = 0.05 the slope's RMSE is
      {{ smallest(rmse(sls_wide, beta1) / rmse(sls, beta1), experiment="variants"):.2f }} to
      {{ largest(rmse(sls_wide, beta1) / rmse(sls, beta1), experiment="variants"):.2f }} times that of
      plain SLS.

labels:
  ols: OLS
  sls: SLS
  probit: Probit
  logit: Logit
  ols_limit: OLS limit
  sls_robust: SLS, robust errors
  sls_fgls: SLS, FGLS
  sls_wide: SLS, ω = 0.05
  infeasible: True set known
  probability: Probability
  effect: Effect at the mean
  iterations: Refits
  kept: Rows kept

tables:
  - &bias
    name: table_1
    title: Bias of OLS and SLS, γ = 0.75, π = 0.10
    where: gamma == 0.75 and pi == 0.1
    estimators: [ols, sls]
    metrics: [bias]
    rows: [beta0, beta1, n]
    columns: [parameter, estimator]
    digits: 4
  - {<<: *bias, name: table_2, title: "Bias of OLS and SLS, γ = 0.75, π = 0.20", where: gamma == 0.75 and pi == 0.2}
  - {<<: *bias, name: table_3, title: "Bias of OLS and SLS, γ = 0.25, π = 0.10", where: gamma == 0.25 and pi == 0.1}
  - {<<: *bias, name: table_4, title: "Bias of OLS and SLS, γ = 0.25, π = 0.20", where: gamma == 0.25 and pi == 0.2}
  - &mse
    name: table_5
    title: MSE of the fitted probabilities, γ = 0.75, π = 0.10
    where: gamma == 0.75 and pi == 0.1 and n <= 1000
    metrics: [mse]
    rows: [beta0, beta1, n]
    columns: [estimator]
    digits: 5
  - {<<: *mse, name: table_6, title: "MSE of the fitted probabilities, γ = 0.75, π = 0.20", where: gamma == 0.75 and pi == 0.2 and n <= 1000}
  - {<<: *mse, name: table_7, title: "MSE of the fitted probabilities, γ = 0.25, π = 0.10", where: gamma == 0.25 and pi == 0.1 and n <= 1000}
  - {<<: *mse, name: table_8, title: "MSE of the fitted probabilities, γ = 0.25, π = 0.20", where: gamma == 0.25 and pi == 0.2 and n <= 1000}
  - name: effect
    title: Bias of the marginal effect at the mean of x, for β₀ = −0.5 and β₁ = 1
    where: beta0 == -0.5 and beta1 == 1 and n <= 1000
    parameters: [effect]
    rows: [gamma, pi, n]
    columns: [estimator]
    digits: 3
  - name: uniform_bias
    title: Bias of OLS and SLS when x is uniform, β₁ = 1
    experiment: uniform
    metrics: [bias]
    rows: [gamma, pi, beta0, n]
    columns: [parameter, estimator]
    digits: 4
  - name: uniform_mse
    title: MSE of the fitted probabilities when x is uniform, β₀ = −0.5, β₁ = 1
    experiment: uniform
    where: beta0 == -0.5
    metrics: [mse]
    rows: [gamma, pi, n]
    columns: [estimator]
    digits: 5
  - name: variants
    title: The slope by each variant, π = 0.10, β₀ = −0.5, β₁ = 1
    experiment: variants
    parameters: [beta1]
    panels: [gamma, n]
    rows: [estimator]
    digits: 3
    note: The standard errors take the kept rows as given.
  - <<: *bias
    name: ols_limit
    section: appendix
    title: The bias of OLS at n = 2,000 beside its probability limit
    where: n == 2000
    estimators: [ols, ols_limit]
    rows: [gamma, pi, beta0, beta1]
  - name: shares
    title: Means of what else SLS reports, π = 0.10
    section: appendix
    experiment: variants
    metrics: [mean]
    rows: [gamma, n]
    columns: [parameter]

figures:
  - name: figure_1
    title: The conditional mean, the model's error and the error that OLS assumes
    kind: curves
    experiment: illustration
    x_label: The index xβ
    range: [-0.5, 1.5]
    curves:
      Conditional mean:
        E(y | x): clip(x, 0, 1)
      The model's error ε:
        Error if y = 1: where(x < 0, nan, max(1 - x, 0))
        Error if y = 0: where(x > 1, nan, min(-x, 0))
      The OLS error u:
        Error if y = 1: where(x < 0, nan, 1 - x)
        Error if y = 0: where(x > 1, nan, -x)
    rule: 0
    note: Outside [0, 1] only one outcome occurs. There ε is zero, but u is not, and so its mean depends on x.
  - &fitted
    name: figure_2
    title: SLS and OLS on one sample
    kind: curves
    experiment: illustration
    y_label: Fitted probability
    range: [-0.6, 1.5]
    curves:
      True probability: clip(x, 0, 1)
      SLS: clip(estimate(sls, Intercept) + estimate(sls, x) * x, 0, 1)
      OLS: estimate(ols, Intercept) + estimate(ols, x) * x
  - <<: *fitted
    name: figure_3
    title: SLS and probit on the same sample
    curves:
      True probability: clip(x, 0, 1)
      SLS: clip(estimate(sls, Intercept) + estimate(sls, x) * x, 0, 1)
      Probit: normal_cdf(estimate(probit, Intercept) + estimate(probit, x) * x)

claims:
  - text: SLS has less bias in the slope than OLS.
    source: Section 4
    holds: abs(bias(sls, beta1)) < abs(bias(ols, beta1))
  - text: SLS has less bias in the intercept too, in most designs.
    source: Section 4
    cells: most
    holds: abs(bias(sls, beta0)) < abs(bias(ols, beta0))
    note: >-
      The other cases have β₀ = 0.5 and γ = 0.75, where OLS happens to have almost no bias in the
      intercept. The paper's exceptions are there too.
  - text: The bias of SLS generally falls as n grows.
    source: Section 4
    where: n == 500
    parameters: [beta0, beta1]
    cells: most
    holds: abs(bias(sls, parameter, n=2000)) < abs(bias(sls, parameter))
  - text: The biases of OLS persist as n grows.
    source: Section 4
    where: n == 500
    parameters: [beta0, beta1]
    cells: most
    over: parameter
    thresholds:
      kept: {value: 0.5, meaning: the share that must be left at four times the sample size}
    holds: abs(bias(ols, parameter, n=2000)) > kept * abs(bias(ols, parameter))
  - text: The biases of OLS are larger when γ is smaller.
    source: Section 4
    where: gamma == 0.75
    parameters: [beta0, beta1]
    holds: abs(bias(ols, parameter, gamma=0.25)) > abs(bias(ols, parameter))
  - text: The bias of the OLS intercept is larger when π is larger.
    source: Section 4
    where: pi == 0.1
    over: [beta0, gamma]
    holds: abs(bias(ols, beta0, pi=0.2)) > abs(bias(ols, beta0))
    note: Where it fails, the bias is negative and a larger π moves it towards zero, as in Tables 3 and 4.
  - text: The bias of the OLS slope is β₁(γ − 1).
    source: Section 4
    thresholds:
      near: {value: 0.01, meaning: the gap allowed as a share of β₁}
    holds: abs(bias(ols, beta1) - bias(ols_limit, beta1)) / beta1 < near
    sides: ["the gap between the bias and β₁(γ − 1), as a share of β₁,", ""]
  - text: With a uniform x, SLS again has less bias than OLS.
    source: Footnote 1
    experiment: uniform
    parameters: [beta0, beta1]
    cells: most
    over: parameter
    holds: abs(bias(sls, parameter)) < abs(bias(ols, parameter))

  - text: The marginal effects of probit and logit at the mean of x tend to be highly biased.
    source: Section 5
    where: n <= 1000
    estimators: [probit, logit]
    over: gamma
    thresholds:
      high: {value: 0.1, meaning: the share of β₁ from which a bias counts as high}
    holds: abs(bias(estimator, effect)) / beta1 > high
    sides: [the absolute bias as a share of β₁, ""]
  - text: Probit and logit fit the probabilities better than OLS, and SLS better than both.
    source: Section 5
    where: n <= 1000
    estimators: [probit, logit]
    holds: mse(sls, probability) < mse(estimator, probability) < mse(ols, probability)
  - text: The MSEs generally do not depend on β₀ and β₁.
    source: Section 5
    where: n <= 1000 and beta0 == 0.5 and beta1 == 2
    estimators: [ols, probit, logit, sls]
    cells: most
    thresholds:
      change: {value: 0.1, meaning: the relative change that counts as none}
    holds: >-
      abs(mse(estimator, probability) / mse(estimator, probability, beta0=-0.5, beta1=1) - 1) < change
    sides: ["the relative change in the MSE from β₀ = −0.5, β₁ = 1", ""]
  - text: A larger sample always lowers the MSE of SLS, probit and logit.
    source: Section 5
    where: n == 500
    estimators: [sls, probit, logit]
    holds: mse(estimator, probability, n=1000) < mse(estimator, probability)
  - text: From Table 5 to Table 7, as γ falls, the MSE of OLS rises about tenfold and that of SLS does not.
    source: Section 5
    where: gamma == 0.75 and pi == 0.1 and n <= 1000
    thresholds:
      factor: {value: 2, meaning: the factor within which a ratio counts as about 10 or about 1}
    holds: >-
      10 / factor < mse(ols, probability, gamma=0.25) / mse(ols, probability) < 10 * factor
      and mse(sls, probability, gamma=0.25) / mse(sls, probability) < factor
  - text: From Table 5 to Table 7 the MSE of probit and logit falls.
    source: Section 5
    where: gamma == 0.75 and pi == 0.1 and n <= 1000
    estimators: [probit, logit]
    holds: mse(estimator, probability, gamma=0.25) < mse(estimator, probability)
  - text: With a uniform x, SLS again fits the probabilities better than OLS, probit and logit.
    source: Footnote 2
    experiment: uniform
    estimators: [ols, probit, logit]
    holds: mse(sls, probability) < mse(estimator, probability)
  - text: With a uniform x the other results are similar too, so that probit and logit beat OLS.
    source: Section 5
    experiment: uniform
    estimators: [probit, logit]
    over: gamma
    holds: mse(estimator, probability) < mse(ols, probability)
    note: The paper says only "similar", and its uniform design may not be ours.

  - text: The intervals of the weighted refit cover the slope too seldom.
    ours: true
    experiment: variants
    holds: coverage(sls_fgls, beta1) < 0.95
  - text: A trimming band that is wider by ω = 0.05 lowers the MSE of the slope.
    ours: true
    experiment: variants
    over: [gamma, n]
    holds: mse(sls_wide, beta1) < mse(sls, beta1)
