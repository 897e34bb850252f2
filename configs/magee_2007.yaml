name: magee_2007
title: "Magee (2007): OLS bias and its corrections in iid samples"
source: >-
  Lonnie Magee (2007), Ordinary Least Squares Bias and Bias Corrections for iid Samples. SEDAP
  Research Paper 207, McMaster University.
seed: 2007
plugins: [plugins/magee_2007.py]

x-corrections: &corrections [bc1, bc2, bc3, bootstrap]
x-closed-forms: &closed_forms [bc1, bc2, bc3]

# Section 5.1: x is 1 with probability p and otherwise a; no intercept; β = 0. Exact sums (A.7.1).
x-two-point: &two_point
  ols: &exact
    beta:
      bias: two_point_exact("bias", estimator, n, p, a, mu_1, variance)
      rmse: two_point_exact("rmse", estimator, n, p, a, mu_1, variance)
      rmse_ratio: two_point_exact("rmse_ratio", estimator, n, p, a, mu_1, variance)
  bc1: *exact
  bc2: *exact
  bc3: *exact
  jackknife: *exact
  bootstrap: *exact
  order_1: {beta: {bias: 'two_point_limit("bias", n, p, a, mu_1, variance)'}}
  order_2: {beta: {rmse_ratio: 'two_point_limit("rmse_ratio", n, p, a, mu_1, variance)'}}

# Section 5.2: x is exponential, with mean 1 in group 1 (probability p) and mean a in group 2.
# E(y|x, group) is 0 or slope × x, and Var(y|x, group) is 1 or `variance`.
x-projection: &projection
  slope: mixture_slope(ncp, n, p, a, variance)
  mu_x: p + (1 - p) * a
  projection: slope * (1 - p) * a * (2 * a - mu_x) / (2 * (p + (1 - p) * a**2) - mu_x**2)

# Only x is drawn: the moments of each estimator given X are exact (A.7).
x-mixture: &mixture
  replications: 1250
  full_replications: 5000
  design:
    size: n
    variables:
      d: bernoulli(1 - p)                                  # 1 in group 2
      x: exponential(where(d, a, 1))
      p_2: 1 / (1 + p * a / (1 - p) * exp(x / a - x))      # Pr(group 2 | x)
      mu_y: p_2 * slope * x
      v_y: 1 + p_2 * (variance - 1) + p_2 * (1 - p_2) * (slope * x)**2
  estimators:
    ols: &moments {method: ols_moments, formula: ~ x, mean: mu_y, variance: v_y}
    bc1: {<<: *moments, correction: bc1}
    bc2: {<<: *moments, correction: bc2}
    bc3: {<<: *moments, correction: bc3}
    jackknife: {<<: *moments, correction: jackknife}
    bootstrap: {<<: *moments, correction: bootstrap, resamples: 5000 if full else 1500}
  truth:
    beta2: {estimate: x, value: projection}
  metrics: [bias, rmse, rmse_ratio]
  theory:
    order_1: {beta2: {bias: 'mixture_limit("bias", n, p, a, slope, variance)'}}
    order_2: {beta2: {rmse_ratio: 'mixture_limit("rmse_ratio", n, p, a, slope, variance)'}}

experiments:
  # `q` is each row's chance of x = 1: 0 or 1 given the sample, and 0.5 unconditionally.
  one_row:
    title: Section 5.1.1, one observation
    description: x is 1 or 2 with equal chances, and E(y|x = 1) = 2.
    grid:
      sample:
        - {name: x = 1, q: [1]}
        - {name: x = 2, q: [0]}
        - {name: unconditional, q: [0.5]}
    constants: {n: 1}
    theory:
      exact: &example
        probability: {mean: 1 if sample == "unconditional" else 0.5**n}
        ey: {mean: 'small_example("y", q)'}
        xx: {mean: 'small_example("xx", q)'}
        xy: {mean: 'small_example("xy", q)'}
        b: {mean: 'small_example("b", q)'}

  two_rows:
    title: Section 5.1.1, two observations
    description: The same population. For the mean squared errors, y = E(y|x).
    grid:
      sample:
        - {name: "x = (1, 1)", q: [1, 1]}
        - {name: "x = (1, 2)", q: [1, 0]}
        - {name: "x = (2, 1)", q: [0, 1]}
        - {name: "x = (2, 2)", q: [0, 0]}
        - {name: unconditional, q: [0.5, 0.5]}
    constants: {n: 2}
    theory:
      exact:
        <<: *example
        b: {mean: 'small_example("b", q)', mse: 'small_example("b_squared", q)'}
        b_c2: {mean: 'small_example("b_c2", q)', mse: 'small_example("b_c2_squared", q)'}

  two_point_n:
    title: Two values of x, by sample size
    description: >-
      Section 5.1.2. y is regressed on x alone, which is 1 with probability p and otherwise a.
      E(y|x = 1) = μ₁, and E(y|x = a) makes β zero. Var(y|x) is 1 at x = 1 and σ₂² at x = a.
      The results are exact sums over all samples.
    grid:
      n: [2, 3, 4, 5, 7, 10, 15, 20, 25, 35, 50]
    constants: {p: 0.5, a: 2, mu_1: 2, variance: 1}
    theory: *two_point

  two_point_a:
    title: Two values of x, by the larger one
    description: Section 5.1.4. p keeps E(x) at 1.5, and μ₁ keeps a specification test's ncp at 5.
    grid:
      a: [3.5, 4.5, 6, 8, 11, 15, 21, 27, 34.3]
    constants:
      n: 15
      p: (a - 1.5) / (a - 1)
      variance: 1
      mu_1: two_point_mu1(5, n, p, a, variance)
    theory: *two_point

  two_point_variance:
    title: Two values of x, with heteroscedasticity
    description: Section 5.1.5. The variance of y at the larger x grows, and μ₁ keeps the ncp at 5.
    grid:
      variance: [1, 2, 3, 5, 10, 20, 50, 100, 300, 1000]
    constants:
      n: 15
      p: 0.8
      a: 3.5
      mu_1: two_point_mu1(5, n, p, a, variance)
    theory: *two_point

  two_point_simulated:
    title: Plain simulation beside the exact sums
    description: The first design of Figures 2 and 3, with y drawn and the feasible estimators fitted.
    ours: true
    replications: 1000
    full_replications: 10000
    constants:
      n: 15
      p: 0.8
      a: 3.5
      variance: 1
      mu_1: two_point_mu1(5, n, p, a, variance)
    design:
      size: n
      variables:
        x: choice([1, a], [p, 1 - p])
        y: normal(where(x == 1, mu_1, -p * mu_1 / ((1 - p) * a)), 1)
    estimators:
      ols: {method: ols_modified, formula: y ~ 0 + x}
      bc1: {method: ols_bc1, formula: y ~ 0 + x}
      bc2: {method: ols_bc2, formula: y ~ 0 + x}
      bc3: {method: ols_bc3, formula: y ~ 0 + x}
      jackknife: {method: ols_jackknife, formula: y ~ 0 + x}
      bootstrap: {method: ols_bootstrap, formula: y ~ 0 + x, resamples: 5000 if full else 2000}
    truth:
      beta: {estimate: x, value: 0}
    metrics: [bias, rmse, rmse_ratio]
    theory:
      {exact_ols: *exact, exact_bc1: *exact, exact_bc2: *exact, exact_bc3: *exact,
       exact_jackknife: *exact, exact_bootstrap: *exact}

  mixture_shape:
    title: Two groups, the population
    description: >-
      Section 5.2. x is exponential with mean 1 in group 1, which has probability p, and with mean
      a in group 2. The mean of y is 0 in group 1 and slope × x in group 2. The target β₂ is the
      slope of the projection of y on 1 and x.
    constants: {p: 0.8, a: 3.5, <<: *projection, slope: 1}
    theory:
      exact: {beta2: {mean: projection}}

  mixture_n:
    <<: *mixture
    title: Two groups, by sample size
    description: >-
      Section 5.2. Group 2's slope keeps the ncp of the x² test at 5. Each draw of X gives the
      exact mean and variance of every estimator given X.
    grid:
      n: [15, 25, 50, 100, 200]
    constants: {p: 0.5, a: 2, variance: 1, ncp: 5, <<: *projection}

  mixture_a:
    <<: *mixture
    title: Two groups, by skewness
    description: Section 5.2.1. Group 2 becomes rarer and more extreme, while E(x) stays at 1.5.
    grid:
      a: [2, 3, 4, 6, 11, 21, 34.3]
    constants: {n: 100, p: (a - 1.5) / (a - 1), variance: 1, ncp: 5, <<: *projection}

  mixture_variance:
    <<: *mixture
    title: Two groups, with heteroscedasticity
    description: Section 5.2.2. The variance of y in group 2 grows.
    grid:
      variance: [1, 3, 10, 30, 100, 1000]
    constants: {n: 100, p: 0.75, a: 3, ncp: 5, <<: *projection}

  tests:
    title: The two tests for bias
    description: Section 5.3. The two groups again, with y drawn. At an ncp of 0 there is no bias.
    replications: 1250
    full_replications: 5000
    grid:
      n: [100, 225, 400, 1000, 2500, 4900, 10000]
      ncp: [0, 4, 16, 40, 64, 100, 144]
    only: ncp in [0, 40] or n == 1000
    constants:
      p: 0.9
      a: 6
      slope: mixture_slope(ncp, n, p, a, 1)
    design:
      size: n
      variables:
        d: bernoulli(1 - p)
        x: exponential(where(d, a, 1))
        y: d * slope * x + normal(0, 1)
    estimators:
      x_squared: {method: x_squared_test, formula: y ~ x, of: x, cov: hc0}
      direct: {method: ols_bias_test, formula: y ~ x, of: x}
    truth:
      p_value: {metrics: [rejection]}
      n_bias: {estimate: x, estimators: [direct], metrics: [sd, model_se]}
    derived:
      power:
        value: corrected_power(estimator, p_value, ncp=0)
        where: ncp > 0
        parameters: [p_value]

published:
  file: published/magee_2007.csv
  replications: exact
  digits: 3 if parameter == "b_c2" else 4       # the paper leaves the zeros off its exact values

description: >-
  When E(y|x) is not linear, OLS has a bias of order 1/n for the population's linear projection. The
  paper gives corrections that remove it to that order, and a test for it. It claims that the
  corrections sometimes lower the bias and the MSE, but not always, and that the bootstrap removes
  the most bias at the highest MSE.

conclusion:
  - >-
    The conclusions stand. The corrections reduce the bias, least well when x is very skewed, and
    their RMSE runs from
    {{ smallest(rmse_ratio(estimator, beta), experiment="two_point_n", estimator=[bc1, bc2, bc3, bootstrap]):.2f }}
    to
    {{ largest(rmse_ratio(estimator, beta2), experiment="mixture_n", estimator=[bc1, bc2, bc3, bootstrap]):.2f }}
    times that of OLS. Only two small exact tables are printed. We confirm
    {{ printed(verdict == "confirmed") }} of their {{ printed() }} values.
  - >-
    Several statements about the figures hold over only part of our grids, which may reach beyond the
    paper's. Two of the exceptions matter in practice. The paper's direct test rejects a true
    null only {{ rejection(direct, p_value, experiment="tests", n=100, ncp=0):.1% }} of the time at
    n = 100, where the paper reports too many rejections. And its lead in power over the simpler x²
    test does not last: at n = 10,000 it has
    {{ power(direct, p_value, experiment="tests", n=10000, ncp=40):.2f }} against
    {{ power(x_squared, p_value, experiment="tests", n=10000, ncp=40):.2f }}.

caveats:
  - Our copy lacks the figures, so they are checked against the text alone, on grids of ours.
  - Tables 1 and 2 are not replicated, for want of the Canadian Food Expenditure Survey extract.

aims:
  - >-
    To recompute the two exact tables of Section 5.1.1, to redraw Figures 1–9, and to test each
    statement that the text makes of them. Figures 1–7 compare four corrections with OLS by bias and
    RMSE, and Figures 8 and 9 compare two tests by size and power.

definitions:
  ncp:
    text: >-
      The noncentrality of a specification test, which measures how easily the curvature of E(y|x)
      would be noticed. The test is of an added intercept θ where x has two values, and of the
      coefficient θ of an added x² in the mixture (Appendices A.8 and A.9).
    equation: '\text{ncp} = \theta^2 / \operatorname{avar}(\hat\theta)'
  p: The chance that a row is in the first group, which has the smaller x.
  a: The larger value of x, or in the mixture the mean of x in the second group.
  variance: The variance of y in the second group. In the first it is 1.
  mu_1: E(y|x = 1). Where an ncp is stated, it is set to give that ncp.
  slope: The slope of E(y|x) in the second group. Where an ncp is stated, it is set to give that ncp.
  projection: The slope of the population's linear projection of y on 1 and x.
  q: Each row's chance that x is 1, given the sample.
  power: >-
    The share of rejections at the critical value that gives a size of 5% in the cell with the same
    n and no bias.

estimands:
  beta:
    text: The coefficient of the population's projection of y on x alone.
    equation: '\beta = E(x y) / E(x^2)'
  beta2:
    text: The slope of the population's projection of y on 1 and x.
    equation: '\beta_2 = \operatorname{cov}(x, y) / \operatorname{var}(x)'
  p_value: The p-value of the hypothesis that the slope has no bias of order 1/n.
  n_bias: The estimated bias of the slope times n, equation (10).

methods:
  exact: Expectations summed over every possible sample.
  ols:
    text: Least squares, with residuals e and leverages pᵢᵢ.
    equation: 'b = (\sum_i x_i x_i'')^{-1} \sum_i x_i y_i'
  bc1:
    text: The plug-in correction, equation (11).
    equation: 'b_{c1} = b + (\sum_i x_i x_i'')^{-1} \sum_i x_i p_{ii} e_i'
  bc2:
    text: Least squares with weights 1 + pᵢᵢ, equation (13).
    equation: 'b_{c2} = (\sum_i (1 + p_{ii}) x_i x_i'')^{-1} \sum_i (1 + p_{ii}) x_i y_i'
  bc3:
    text: Least squares with weights 1/(1 − pᵢᵢ), equation (14).
    equation: 'b_{c3} = (\sum_i \frac{x_i x_i''}{1 - p_{ii}})^{-1} \sum_i \frac{x_i y_i}{1 - p_{ii}}'
  jackknife:
    text: Equation (15), which the paper defines and does not evaluate.
    equation: 'b_J = b + \frac{n - 1}{n} (\sum_i x_i x_i'')^{-1} \sum_i \frac{x_i e_i}{1 - p_{ii}}'
  bootstrap:
    text: The correction from B resamples of pairs, equation (12).
    equation: 'b_B = 2 b - \frac{1}{B} \sum_j b_j^*'
  order_1:
    text: The bias of OLS to order 1/n, equation (9), with A = E(xx′) and v = y − x′β.
    equation: '-\frac{1}{n} A^{-1} E((x'' A^{-1} x) x v)'
  order_2: The root of the corrections' MSE (18) over that of OLS (17), both to order 1/n².
  exact_ols: &summed The same estimator's moments, summed over every possible sample.
  exact_bc1: *summed
  exact_bc2: *summed
  exact_bc3: *summed
  exact_jackknife: *summed
  exact_bootstrap: *summed

materials:
  - {item: "The paper, with its appendix and the figures' captions", available: true, note: As scanned text.}
  - {item: The images and values of Figures 1–9, available: false}
  - {item: The author's code and seeds, available: false}
  - item: The extract of the Canadian Food Expenditure Survey behind Tables 1 and 2
    available: false
    note: The command mcsim fit applies the same procedures to other data.

decisions:
  - point: The axes of the figures.
    decision: The grids are ours, but for the ends of Figure 2's and the start of Figure 3's.
    reason: >-
      The text gives no more. A claim that holds over part of a grid may hold at every point that the
      paper drew.
  - point: >-
      In Section 5.2 the text fixes the variance of y given x and the group, but two captions fix it
      given x alone.
    decision: We follow the text.
    reason: >-
      Appendix A.9 does too. On the captions' reading the closed-form corrections would lower the MSE
      in Figure 5's smallest samples, against the text.
  - point: The slope in Figure 4.
    decision: It is 1.
    reason: It sets only the vertical scale.
  - point: The replications behind Figures 5–7.
    decision: >-
      Exact moments given X, averaged over {{ replications(experiment="mixture_n"):,.0f }} draws of X.
      Each point has draws of its own.
    reason: >-
      Appendix A.7 does so with 5,000 draws and 5,000 resamples, as does our full run. The default run
      has a quarter of the draws, and 1,500 resamples.
  - point: The errors and replications behind Figures 8 and 9.
    decision: Normal errors, and {{ replications(experiment="tests"):,.0f }} replications.
    reason: The paper states neither.
  - point: Where "small" ends and "larger" begins in Figure 9.
    decision: At n = 1,000 and at ncp = 40.
    reason: These are the values that the figure's other panel holds fixed.
  - point: Section 5.1.1 prints .3035, and our copy loses the sign and point of −.5 and −.143.
    decision: The first is 17/56 cut short. The others are restored.
    reason: The column totals confirm them.
  - point: Those tables print exact values such as 2 and .75 without trailing zeros.
    decision: We add the zeros.
    reason: Otherwise anything from 1.5 to 2.5 would confirm a 2.
  - point: Appendix A.7.1's weights for BC1 and its binomial formula are garbled in our copy.
    decision: We derive them from (11).
    reason: Plain simulation agrees with the resulting sums.
  - point: The heteroscedastic term of (22) is half of what (19) implies.
    decision: We use (17) to (19).
    reason: Simulation agrees with (19). No figure depends on (22).
  - point: Section 5.2.2 mentions a variance that is exponential in x.
    decision: It is left out.
    reason: The paper gives neither its parameters nor its results.

findings:
  - title: Where the bias is hard to remove, the jackknife removes the most
    text: >-
      The paper defines the jackknife and leaves it out of its figures. In Figure 5's design at n = 15
      it leaves {{ bias(jackknife, beta2, experiment="mixture_n", n=15) / bias(ols, beta2, experiment="mixture_n", n=15):.0% }}
      of the bias, where the bootstrap leaves
      {{ bias(bootstrap, beta2, experiment="mixture_n", n=15) / bias(ols, beta2, experiment="mixture_n", n=15):.0% }}.
      It pays with an RMSE of {{ rmse_ratio(jackknife, beta2, experiment="mixture_n", n=15):.2f }} times
      that of OLS, against {{ rmse_ratio(bootstrap, beta2, experiment="mixture_n", n=15):.2f }}. In the
      easier designs of Figures 1 and 3 it overshoots, and other corrections do better.
  - title: The expansion of the MSE misleads when large values of x are rare
    text: >-
      At the right end of Figure 2, equations (17) and (18) put the corrections' RMSE at
      {{ rmse_ratio(order_2, beta, experiment="two_point_a", a=34.3):.2f }} times that of OLS. The exact
      ratio for BC1 is {{ rmse_ratio(bc1, beta, experiment="two_point_a", a=34.3):.2f }}. The expansion
      also promises a gain throughout Figure 5, where the smaller samples show a loss.

labels:
  ols: OLS
  bc1: BC1
  bc2: BC2
  bc3: BC3
  jackknife: Jackknife
  bootstrap: Bootstrap
  exact_ols: OLS, exact
  exact_bc1: BC1, exact
  exact_bc2: BC2, exact
  exact_bc3: BC3, exact
  exact_jackknife: Jackknife, exact
  exact_bootstrap: Bootstrap, exact
  order_1: OLS to order 1/n
  order_2: Corrections to order 1/n²
  x_squared: x² test
  direct: Direct test
  variance: σ₂²
  exact: Exact values
  sample: Sample
  unconditional: All samples
  x = (1, 2): x = (1, 2)
  x = (2, 1): x = (2, 1)
  probability: Prob(x)
  ey: E(y|x)
  xx: x′x
  xy: E(x′y|x)
  b: E(b|x)
  b_c2: E(BC2|x)
  n_bias: n × estimated bias
  power: Size-corrected power

tables:
  - name: one_row
    title: OLS on one observation (Section 5.1.1)
    experiment: one_row
    rows: [sample]
    columns: [parameter]
    digits: 4
  - name: two_rows
    title: OLS and BC2 on two observations (Section 5.1.1)
    experiment: two_rows
    parameters: [probability, xx, xy, b, b_c2]
    metrics: [mean]
    rows: [sample]
    columns: [parameter]
    digits: 4
  - &values
    name: two_point_n
    section: appendix
    title: The values behind Figure 1
    experiment: two_point_n
    metrics: [bias, rmse_ratio]
    panels: [metric]
    columns: [estimator]
    digits: 4
  - {<<: *values, name: two_point_a, experiment: two_point_a, title: The values behind Figure 2}
  - {<<: *values, name: two_point_variance, experiment: two_point_variance, title: The values behind Figure 3}
  - name: two_point_simulated
    section: appendix
    title: Plain simulation beside the exact sums
    experiment: two_point_simulated
    estimators: [ols, exact_ols, bc1, exact_bc1, bc2, exact_bc2, bc3, exact_bc3,
                 jackknife, exact_jackknife, bootstrap, exact_bootstrap]
    rows: [estimator]
    columns: [metric]
    digits: 4
  - {<<: *values, name: mixture_n, experiment: mixture_n, title: The values behind Figure 5}
  - {<<: *values, name: mixture_a, experiment: mixture_a, title: The values behind Figure 6}
  - {<<: *values, name: mixture_variance, experiment: mixture_variance, title: The values behind Figure 7}
  - name: size
    section: appendix
    title: The values behind Figure 8
    experiment: tests
    where: ncp == 0
    metrics: [rejection]
    rows: [n]
    columns: [estimator]
    digits: 3
  - name: direct_test_errors
    section: appendix
    title: The spread of n × the estimated bias, and the root mean square of its errors from Theorem 5
    note: This comparison is ours. There is no bias.
    experiment: tests
    where: ncp == 0
    metrics: [sd, model_se]
    rows: [n]
    columns: [metric]
    digits: 3
  - name: power
    section: appendix
    title: The values behind Figure 9
    experiment: tests
    where: ncp > 0
    metrics: [power]
    rows: [ncp, n]
    columns: [estimator]
    digits: 3

figures:
  - &bias_and_rmse
    name: figure_1
    title: Bias, and RMSE relative to OLS, by sample size; x is 1 or 2
    experiment: two_point_n
    x: n
    estimators: [ols, bc1, bc2, bc3, bootstrap, order_1, order_2]
    added: [order_1, order_2]
    metrics: [bias, rmse_ratio]
  - <<: *bias_and_rmse
    name: figure_2
    title: Bias and relative RMSE by the larger value of x; n = 15, ncp = 5
    experiment: two_point_a
    x: a
  - <<: *bias_and_rmse
    name: figure_3
    title: Bias and relative RMSE by the variance at the larger x; n = 15, ncp = 5
    experiment: two_point_variance
    x: variance
    log_x: true
  - name: figure_4
    title: The mean of y and its linear projection; p = 0.8, a = 3.5 and a slope of 1 in group 2
    kind: curves
    experiment: mixture_shape
    x: x
    range: [0, 10]
    curves:
      E(y|x): slope * x / (1 + p * a / (1 - p) * exp(x / a - x))
      Linear projection: (1 - p) * a * slope + projection * (x - mu_x)
      10 × the density of x: 10 * (p * exp(-x) + (1 - p) / a * exp(-x / a))
  - <<: *bias_and_rmse
    name: figure_5
    title: Bias and relative RMSE of the slope by sample size; p = 0.5, a = 2, ncp = 5
    experiment: mixture_n
  - <<: *bias_and_rmse
    name: figure_6
    title: Bias and relative RMSE of the slope by group 2's mean of x; n = 100, ncp = 5
    experiment: mixture_a
    x: a
  - <<: *bias_and_rmse
    name: figure_7
    title: Bias and relative RMSE of the slope by group 2's variance; n = 100, ncp = 5
    experiment: mixture_variance
    x: variance
    log_x: true
  - name: figure_8
    title: Rejection rates of the 5% tests when there is no bias
    kind: power
    experiment: tests
    where: ncp == 0
    parameters: [p_value]
    x: sqrt(n)
    x_label: √n
  - name: figure_9a
    title: Size-corrected power by sample size; ncp = 40
    experiment: tests
    where: ncp == 40
    metrics: [power]
    x: sqrt(n)
    x_label: √n
  - name: figure_9b
    title: Size-corrected power by ncp; n = 1,000
    experiment: tests
    where: n == 1000 and ncp > 0
    metrics: [power]
    x: sqrt(ncp)
    x_label: √ncp

claims:
  - text: With two observations BC2 is less biased than OLS overall.
    source: Section 5.1.1
    experiment: two_rows
    where: sample == "unconditional"
    holds: abs(mean(exact, b_c2)) < abs(mean(exact, b))
    sides: &two_biases [the absolute bias of BC2, OLS]
  - text: Given two different values of x, BC2 is the more biased.
    source: Section 5.1.1
    experiment: two_rows
    where: sample in ["x = (1, 2)", "x = (2, 1)"]
    holds: abs(mean(exact, b_c2)) > abs(mean(exact, b))
    sides: *two_biases
  - text: When y has no noise, BC2 has the larger MSE.
    source: Section 5.1.1
    experiment: two_rows
    where: sample == "unconditional"
    holds: mse(exact, b_c2) > mse(exact, b)
    sides: [the MSE of BC2, OLS]

  - text: Equation (9) gives the bias of OLS in large samples.
    source: Section 2.4, Figure 1
    experiment: two_point_n
    where: n == 50
    thresholds:
      near: {value: 0.05, meaning: the relative gap allowed at our largest n}
    holds: abs(bias(order_1, beta) / bias(ols, beta) - 1) < near
    sides: [the relative gap between (9) and the exact bias, ""]
  - text: The corrections are effective except in very small samples.
    source: Section 5.1.2, Figure 1
    experiment: two_point_n
    where: n >= enough
    estimators: *corrections
    thresholds:
      enough: {value: 5, meaning: the least n that is not very small}
      <<: &half
        left: {value: 0.5, meaning: the share of OLS's bias that parts effective from poor}
    holds: abs(bias(estimator, beta) / bias(ols, beta)) < left
    sides: &share_left [the share of OLS's bias that is left, ""]
  - text: Every correction has a lower RMSE than OLS.
    source: Section 5.1.2, Figure 1
    experiment: two_point_n
    estimators: *corrections
    over: n
    holds: rmse_ratio(estimator, beta) < 1
    note: The paper itself shows a loss at n = 2 in Section 5.1.1, so its axis probably starts later.
  - text: From n = 25 the corrections have nearly the same means and RMSEs.
    source: Section 5.1.2, Figure 1
    experiment: two_point_n
    where: n >= 25
    estimators: [bc2, bc3, bootstrap]
    thresholds:
      in_mean: {value: 0.1, meaning: the gap in the means as a share of OLS's bias}
      in_rmse: {value: 0.01, meaning: the relative gap in the RMSEs}
    holds: >-
      abs(bias(estimator, beta) - bias(bc1, beta)) < in_mean * abs(bias(ols, beta))
      and abs(rmse(estimator, beta) - rmse(bc1, beta)) < in_rmse * rmse(bc1, beta)

  - text: At a = 34.3 the corrections remove the bias poorly.
    source: Section 5.1.4, Figure 2
    experiment: two_point_a
    where: a == 34.3
    estimators: *corrections
    thresholds: *half
    holds: abs(bias(estimator, beta) / bias(ols, beta)) > left
    sides: *share_left
  - text: The bootstrap removes more bias than the other corrections.
    source: Section 5.1.4, Figure 2
    experiment: two_point_a
    estimators: *closed_forms
    over: a
    holds: abs(bias(bootstrap, beta)) < abs(bias(estimator, beta))
  - text: The bootstrap has the largest RMSE of the corrections.
    source: Section 5.1.4, Figure 2
    experiment: two_point_a
    estimators: *closed_forms
    over: a
    holds: rmse(bootstrap, beta) > rmse(estimator, beta)

  - text: The bias of OLS and of each correction grows with σ₂².
    source: Section 5.1.5, Figure 3
    experiment: two_point_variance
    where: variance < 1000
    estimators: [ols, bc1, bc2, bc3, bootstrap]
    holds: abs(bias(estimator, beta, variance=next(variance))) > abs(bias(estimator, beta))
  - text: The corrections' biases stay much smaller than OLS's.
    source: Section 5.1.5, Figure 3
    experiment: two_point_variance
    estimators: *corrections
    thresholds: *half
    holds: abs(bias(estimator, beta) / bias(ols, beta)) < left
    sides: *share_left
  - text: When σ₂² is much larger than 1, the corrections have a larger RMSE than OLS.
    source: Section 5.1.5, Figure 3
    experiment: two_point_variance
    where: variance >= much
    estimators: *corrections
    thresholds: &much
      much: {value: 10, meaning: the least σ₂² that is much larger than 1}
    holds: rmse_ratio(estimator, beta) > 1
  - text: That excess peaks at roughly 2% to 4%.
    source: Section 5.1.5, Figure 3
    experiment: two_point_variance
    where: variance >= much
    estimators: *corrections
    over: variance
    thresholds:
      <<: *much
      rounding: {value: 0.005, meaning: the allowance for rounding}
    holds: 1.02 - rounding < rmse_ratio(estimator, beta) < 1.04 + rounding
    note: >-
      The excess keeps rising, so the claim depends on where the paper's axis ends. It levels off at
      {{ smallest(rmse_ratio(estimator, beta) - 1, variance=1000, estimator=[bc1, bc2, bc3, bootstrap]):.1% }} to
      {{ largest(rmse_ratio(estimator, beta) - 1, variance=1000, estimator=[bc1, bc2, bc3, bootstrap]):.1% }}.

  - text: The projection's slope is not the average of the groups' slopes.
    source: Section 5.2, Figure 4
    experiment: mixture_shape
    holds: mean(exact, beta2) > (1 - p) * slope
    sides: [the projection's slope, the average slope]

  - text: Every correction reduces the bias.
    source: Section 5.2, Figure 5
    experiment: mixture_n
    estimators: *corrections
    over: n
    holds: abs(bias(estimator, beta2)) < abs(bias(ols, beta2))
  - text: They do so less effectively than in Figure 1.
    source: Section 5.2, Figure 5
    experiment: mixture_n
    where: n <= 50
    estimators: *corrections
    holds: >-
      abs(bias(estimator, beta2) / bias(ols, beta2))
      > abs(bias(estimator, beta, experiment="two_point_n") / bias(ols, beta, experiment="two_point_n"))
    sides: [the share of OLS's bias that is left, that share in Figure 1]
    note: These are the sample sizes that our two grids share.
  - &least_bias
    text: The bootstrap removes more bias than the other corrections.
    source: Section 5.2, Figure 5
    experiment: mixture_n
    estimators: *closed_forms
    over: n
    holds: abs(bias(bootstrap, beta2)) < abs(bias(estimator, beta2))
    note: Where BC3 does better, little bias is left to remove.
  - &largest_rmse
    text: The bootstrap has the largest RMSE of the corrections.
    source: Section 5.2, Figure 5
    experiment: mixture_n
    estimators: *closed_forms
    over: n
    holds: rmse(bootstrap, beta2) > rmse(estimator, beta2)
  - text: Every correction raises the MSE.
    source: Section 5.2, Figure 5
    experiment: mixture_n
    estimators: *corrections
    over: n
    holds: rmse_ratio(estimator, beta2) > 1

  - text: The bias of OLS grows with the skewness of x.
    source: Section 5.2.1, Figure 6
    experiment: mixture_a
    where: a < 34.3
    over: a
    holds: abs(bias(ols, beta2, a=next(a))) > abs(bias(ols, beta2))
  - text: With a skewed x the corrections do not remove much of the bias.
    source: Section 5.2.1, Figure 6
    experiment: mixture_a
    estimators: *closed_forms
    over: a
    thresholds: *half
    holds: abs(bias(estimator, beta2) / bias(ols, beta2)) > left
    sides: *share_left
    note: >-
      The bootstrap, which the paper sets apart as removing the most, leaves
      {{ bias(bootstrap, beta2, a=11) / bias(ols, beta2, a=11):.0% }} at a = 11 and
      {{ bias(bootstrap, beta2, a=34.3) / bias(ols, beta2, a=34.3):.0% }} at a = 34.3.
  - {<<: *least_bias, source: "Section 5.2.1, Figure 6", experiment: mixture_a, over: a}
  - {<<: *largest_rmse, source: "Section 5.2.1, Figure 6", experiment: mixture_a, over: a}
  - text: BC1, BC2 and BC3 can lower the RMSE, and the gain fades as the skewness becomes extreme.
    source: Section 5.2.1, Figure 6
    experiment: mixture_a
    estimators: *closed_forms
    cells: any
    over: estimator
    holds: >-
      rmse_ratio(estimator, beta2) < 1
      and rmse_ratio(estimator, beta2) < rmse_ratio(estimator, beta2, a=34.3)

  - text: The corrections' relative RMSE grows with the heteroscedasticity.
    source: Section 5.2.2, Figure 7
    experiment: mixture_variance
    where: variance == 1000
    estimators: *corrections
    holds: rmse_ratio(estimator, beta2) > rmse_ratio(estimator, beta2, variance=1)
  - text: It seems to have an upper limit.
    source: Section 5.2.2, Figure 7
    experiment: mixture_variance
    where: variance == 1000
    estimators: *corrections
    holds: >-
      rmse_ratio(estimator, beta2) - rmse_ratio(estimator, beta2, variance=100)
      < rmse_ratio(estimator, beta2, variance=10) - rmse_ratio(estimator, beta2, variance=1)
    sides: ["the rise in the RMSE ratio from σ₂² = 100 to 1,000", that from 1 to 10]
    note: We take a limit to mean that the last tenfold step adds less than the first.
  - text: Here, unlike in Figure 5, the corrections give some gain in RMSE.
    source: Section 5.2.2, Figure 7
    experiment: mixture_variance
    estimators: *corrections
    cells: any
    over: estimator
    holds: rmse_ratio(estimator, beta2) < 1

  - text: The x² test rejects too often.
    source: Section 5.3, Figure 8
    experiment: tests
    where: ncp == 0
    over: n
    holds: rejection(x_squared, p_value) > 0.05
    sides: &size [its rejection rate, ""]
  - text: The direct test rejects too often.
    source: Section 5.3, Figure 8
    experiment: tests
    where: ncp == 0
    over: n
    holds: rejection(direct, p_value) > 0.05
    sides: *size
  - text: The direct test's size is reasonably close to 5%.
    source: Section 5.3, Figure 8
    experiment: tests
    where: ncp == 0
    over: n
    thresholds:
      factor: {value: 2, meaning: the factor by which it may be off}
    holds: 0.05 / factor < rejection(direct, p_value) < 0.05 * factor
    sides: ["", its rejection rate, ""]

  - &x_squared_leads
    text: In small samples the x² test is the more powerful.
    source: Section 5.3, Figure 9
    experiment: tests
    where: ncp == 40 and n < middle
    over: n
    thresholds:
      middle: {value: 1000, meaning: the n that parts small from larger}
    holds: power(x_squared, p_value) > power(direct, p_value)
    sides: [the power of the x² test, the direct test]
  - &direct_leads
    <<: *x_squared_leads
    text: In larger samples the direct test is the more powerful.
    where: ncp == 40 and n > middle
    holds: power(direct, p_value) > power(x_squared, p_value)
    sides: [the power of the direct test, the x² test]
  - <<: *x_squared_leads
    text: At a small ncp the x² test is the more powerful.
    where: n == 1000 and 0 < ncp < middle
    over: ncp
    thresholds: &middle_ncp
      middle: {value: 40, meaning: the ncp that parts small from larger}
  - <<: *direct_leads
    text: At a larger ncp the direct test is the more powerful.
    where: n == 1000 and ncp > middle
    over: ncp
    thresholds: *middle_ncp

  - &jackknife
    text: In Figure 5's design the jackknife leaves less bias than the paper's four corrections.
    ours: true
    experiment: mixture_n
    estimators: *corrections
    over: n
    holds: abs(bias(jackknife, beta2)) < abs(bias(estimator, beta2))
  - <<: *jackknife
    text: So it does in Figure 6's design.
    experiment: mixture_a
    over: a
  - <<: *jackknife
    text: So it does in Figure 2's design.
    experiment: two_point_a
    over: a
    holds: abs(bias(jackknife, beta)) < abs(bias(estimator, beta))
