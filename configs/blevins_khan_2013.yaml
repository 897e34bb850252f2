name: blevins_khan_2013
title: "Blevins and Khan (2013): local NLLS for semi-parametric binary choice"
source: >-
  Blevins, J. R. and S. Khan (2013). Local NLLS estimation of semi-parametric binary choice
  models. The Econometrics Journal 16, 135–160.
seed: 2013
replications: 1010       # a quarter of the paper's, with a margin for fits that fail
full_replications: 4001

design:
  size: n
  variables:
    x1: chi_square(1) - 1
    x2: normal(0, 1)
    epsilon: u * exp(x1 * abs(x2)) if heteroscedastic else u
    y: -0.5 - x1 + x2 + epsilon > 0

truth: &coefficients
  alpha: {estimate: Intercept, value: -0.5}
  beta: {estimate: x1, value: -1}
metrics: [bias, median_bias, rmse, mad]

x-search: &search        # bandwidths, starts and bound are in the data's units, as in the paper
  formula: y ~ x1 + x2
  sign: 1
  standardize: false
  starts: 7              # random ones, beside OLS, LAD, probit, their mean and zero
  bound: 100
  inference: none

estimators:
  nlls: &nlls {<<: *search, method: local_nlls, bandwidth: cv}
  jknlls_1: {<<: *search, method: jackknife_nlls, kappa: constant}
  jknlls_2: {<<: *search, method: jackknife_nlls, kappa: rule-of-thumb}
  nllsf: &nllsf {<<: *search, method: nllsf, beta_f: 1, bandwidth: plugin, undersmooth: 1}
  sms_1: &sms_1 {<<: *search, method: sms, bandwidth: plugin, undersmooth: 1}
  sms_2: &sms_2 {<<: *search, method: sms, bandwidth: silverman}
  sms_3: &sms_3 {<<: *search, method: sms, bandwidth: cv}

experiments:
  main:
    title: The paper's six designs
    grid:
      errors: &errors
        - &normal {name: normal, u: "normal(0, 1)"}
        - {name: chi_square, u: "chi_square(1) - chi_square_quantile(0.5, 1)"}
        - &cauchy {name: cauchy, u: "cauchy(0, 1)"}
      heteroscedastic: [false, true]
      n: [100, 200, 400]
    truth:
      <<: *coefficients
      bandwidth: {metrics: [median]}

  approximate_median:
    title: Chi-square errors centred at 0.4705
    description: >-
      Tables 3 and 4 again, with the Wilson–Hilferty approximation (7/9)³ in place of the exact
      median, 0.4549.
    ours: true
    grid:
      errors: [{name: chi_square, u: chi_square(1) - 0.4705}]
      heteroscedastic: [false, true]
      n: [100, 200, 400]
    full_replications: 2000

  flatter_f:
    title: NLLSF with a flatter regression function
    ours: true
    grid: {errors: [*normal], heteroscedastic: [false, true], n: [200]}
    replications: 500
    estimators:
      nllsf: *nllsf
      flatter: {<<: *nllsf, beta_f: 0.8}
      narrower: {<<: *nllsf, undersmooth: 0.7}

  fixed_bandwidth:
    title: NLLS at fixed bandwidths
    ours: true
    grid: {errors: [*cauchy], heteroscedastic: [true], n: [400], h: [0.3, 0.6, 1, 1.5, 2, 3]}
    replications: 300
    estimators:
      nlls: {<<: *nlls, bandwidth: h}

  simplex:
    title: Smoothed maximum score by Nelder–Mead
    description: The samples of Tables 1–6 at n = 100, searched in both ways from the same starts.
    ours: true
    grid: {errors: *errors, heteroscedastic: [false, true], n: [100]}
    replications: 100
    full_replications: 1000
    estimators:
      sms_1: *sms_1
      simplex_1: {<<: *sms_1, optimizer: nelder-mead}
      sms_2: *sms_2
      simplex_2: &simplex_2 {<<: *sms_2, optimizer: nelder-mead}
      sms_3: *sms_3
      simplex_3: {<<: *sms_3, optimizer: nelder-mead}
    truth:
      beta: {estimate: x1, value: -1, metrics: [median_bias, rmse, mad]}
      on_bound: {metrics: [mean]}

  bounds:
    title: Smoothed maximum score under other bounds
    ours: true
    grid: {errors: [*normal], heteroscedastic: [false], n: [100]}
    replications: 500
    estimators:
      sms_1_within_10: {<<: *sms_1, bound: 10}
      sms_1: *sms_1
      sms_1_within_1000: {<<: *sms_1, bound: 1000}
      sms_3_within_10: {<<: *sms_3, bound: 10}
      sms_3: *sms_3
      sms_3_within_1000: {<<: *sms_3, bound: 1000}

  starts:
    title: SMS-2 without the random starts
    ours: true
    grid: {errors: [*cauchy], heteroscedastic: [false, true], n: [100]}
    replications: 500
    full_replications: 2000
    estimators:
      simplex_2: *simplex_2
      five_starts: {<<: *simplex_2, starts: 0}

published:
  - file: published/blevins_khan_2013.csv
    experiment: main
    notes:
      - where: >-
          errors == "chi_square" and parameter == "alpha" and metric != "mad"
          and not (estimator == "sms_3" and metric == "rmse")
        text: The paper seems to centre its chi-square errors slightly off their median.
      - where: estimator == "nllsf" and metric in ["bias", "median_bias"]
        text: NLLSF's bias is higher here; a flatter F comes nearer.
      - where: estimator == "nlls" and heteroscedastic
        text: NLLS's bias depends on details of the cross-validation that the paper omits.
      - where: estimator in ["sms_1", "sms_2", "sms_3"] and n < 400 and metric in ["bias", "rmse"]
        text: A few runaway fits, ours or the paper's, can decide this value.
      - where: errors == "cauchy" and estimator not in ["nlls", "nllsf"]
        text: The loss has many minima, and the paper omits its random starts.
  - file: published/blevins_khan_2013.csv
    name: approximate_median
    experiment: approximate_median
    where: errors == "chi_square"
    replications: 4001

description: >-
  A binary choice model can be estimated knowing only that its error has median zero, but smoothed
  maximum score (SMS) is hard to compute. The paper proposes probit-like non-linear least squares
  (NLLS) at a shrinking bandwidth, with two bias corrections. It claims that they do as well as SMS
  in small samples, and often better.

conclusion:
  - >-
    The conclusions stand: NLLS and its corrected form NLLSF are more precise than SMS in most
    designs. The printed spreads (MAD) are typically within {{ typical_gap(metric == "mad"):.0% }} of
    ours. SMS's RMSE in small samples cannot be checked, since a few runaway fits decide it.
  - >-
    {{ printed(verdict == "differs") }} of the {{ printed() }} printed values differ from ours, and
    {{ printed(verdict == "differs" and metric in ["bias", "median_bias"]) }} of those are biases. They
    are small beside the estimators' spread, and trace mostly to details that the paper omits. At
    n = 100 our RMSE of SMS is up to
    {{ 1 + largest_gap(metric == "rmse" and n == 100 and value > published):.0f }} times the printed one.
    Searching by Nelder–Mead, as the authors did, does not remove that gap.

caveats:
  - >-
    The paper only names its bandwidth rules. We chose our readings partly by their fit to its
    tables, so agreement is partly by selection.
  - The bound of 100 on each coefficient is ours, and it drives SMS's RMSE in small samples.

aims:
  - >-
    To repeat the simulation of Section 4, which compares four local NLLS estimators with three of
    smoothed maximum score in six designs (Tables 1–6), and to test what the text says of it. Further
    experiments of ours look for the cause of each systematic gap. The paper simulates neither its
    weighted estimator nor any inference, and nor do we.

definitions:
  u: The error before scaling. Its median is zero.
  heteroscedastic: Whether the error's scale depends on the regressors.
  h: A fixed bandwidth.

estimands:
  alpha: The intercept, with the coefficient of x₂ fixed at 1.
  beta: The coefficient of x₁.
  bandwidth: The bandwidth that an estimator's rule chose.
  on_bound: 1 for a fit that ran off to the bound on a coefficient, and otherwise 0.

materials:
  - {item: The article with Tables 1–6, available: true, note: Our scanned text lacks one formula.}
  - {item: The image of Figure 1, available: false, note: Its constants are not in the text.}
  - {item: The authors' Fortran code and seeds, available: false}
  - {item: Horowitz (1992), available: false, note: The source of the plug-in bandwidth.}

decisions:
  - point: The bandwidth rules are only named.
    decision: We chose among up to 19 readings an estimator, partly by their fit to the tables.
    reason: Nothing else could tell them apart. It makes agreement weaker evidence.
  - point: How the starts are scaled and drawn.
    decision: >-
      OLS and LAD of y − ½ and probit, each divided by the size of x₂'s coefficient and cut at ±10;
      their mean; zero; and seven draws from U(−2, 2).
    reason: The paper lists the twelve starts without these details.
  - point: The search, and whether it is bounded.
    decision: >-
      Newton's method within ±100, ending with a look each way along the best minimum's valley. A fit
      on the bound stays in the tables.
    reason: >-
      It is several times faster than the paper's Nelder–Mead, which we also run for SMS at n = 100.
      The loss can fall for ever, so some bound is needed.
  - point: The cross-validation of NLLS and SMS-3.
    decision: >-
      Sixteen log-spaced bandwidths from 0.05 to 5, each searched from the twelve starts. A deleted
      sample is refitted by Newton's method from the full sample's good minima.
    reason: Chosen partly by fit. Nearly half of SMS-3's choices are the floor, so the floor matters.
  - point: The constants κ of JKNLLS-1.
    decision: The printed 0.56334 and 1.0180.
    reason: The paper used them, though its objective is least at 0.570658 and 1.005070.
  - point: The objective of JKNLLS-2.
    decision: The rule of thumb v multiplies the variance, which scales κ by the fifth root of v.
    reason: Our copy has lost the formula, and this fits the words around it.
  - point: The function F of NLLSF runs only from 0.159 to 0.841.
    decision: We keep it as printed, with its constant at 1.
    reason: Section 4 says so.
  - point: The plug-in bandwidth of NLLSF and SMS-1.
    decision: Updated twice, each on its own loss, within 0.001 and 1,000.
    reason: Footnote 9 gives the updates. Our form of the rule is checked against the tables only.
  - point: Silverman's rule for SMS-2 takes the standard deviation of y, not of the index.
    decision: We follow that.
    reason: Section 4 says so.
  - point: What MAD is measured from.
    decision: The median estimate.
    reason: The printed MAD is often below the printed median bias, which rules out the truth.
  - point: The median of the chi-square errors.
    decision: The exact one, 0.4549.
    reason: The paper says the median. A value inferred from the gap stays outside the count.
  - point: The paper has 4,001 replications.
    decision: We use {{ replications(experiment="main"):,.0f }} for its tables.
    reason: A quarter of the paper's is the least at which we count a value as confirmed.

findings:
  - title: Nelder–Mead does not explain SMS's larger RMSE
    text: >-
      At n = 100 the lowest loss sometimes lies far away, and both searches find it. Over the six
      designs SMS-3 ends on the bound in
      {{ average(mean(sms_3, on_bound), experiment="simplex"):.1% }} of samples by Newton's method and in
      {{ average(mean(simplex_3, on_bound), experiment="simplex"):.1% }} by Nelder–Mead. Its RMSE for β
      averages {{ average(rmse(sms_3, beta), experiment="simplex"):.1f }} and
      {{ average(rmse(simplex_3, beta), experiment="simplex"):.1f }}, where Tables 1–6 average 2.0. The
      bound matters far more. In Table 1's design the RMSE is
      {{ rmse(sms_3_within_10, beta, experiment="bounds"):.1f }},
      {{ rmse(sms_3, beta, experiment="bounds"):.1f }} or
      {{ rmse(sms_3_within_1000, beta, experiment="bounds"):.1f }} under a bound of 10, 100 or 1,000,
      against the printed
      {{ printed_value(errors == "normal" and not heteroscedastic and n == 100 and estimator == "sms_3" and parameter == "beta" and metric == "rmse"):.1f }},
      while the MAD hardly moves. The paper has runaway fits too: Table 1 prints an RMSE of 1.807
      beside a MAD of 0.263 for SMS-1 at n = 200. It gives neither a bound nor a rule for stopping,
      so its RMSEs of SMS cannot be reproduced.
  - title: Cross-validated NLLS keeps its bias as the sample grows
    text: >-
      Cross-validation seeks the best fit to the probabilities, so its bandwidth does not shrink as
      the theory requires. With heteroscedastic normal errors the median bandwidth is
      {{ median(nlls, bandwidth, errors="normal", heteroscedastic=true, n=100):.2f }} at n = 100 and
      {{ median(nlls, bandwidth, errors="normal", heteroscedastic=true, n=400):.2f }} at 400, and β's bias is
      {{ bias(nlls, beta, errors="normal", heteroscedastic=true, n=100):.2f }} and
      {{ bias(nlls, beta, errors="normal", heteroscedastic=true, n=400):.2f }}. The printed tables show
      the same. In Table 6 our bias is higher than theirs, which is
      {{ printed_value(errors == "cauchy" and heteroscedastic and n == 400 and estimator == "nlls" and parameter == "beta" and metric == "bias"):.2f }}
      at n = 400. Ours is
      {{ bias(nlls, beta, experiment="fixed_bandwidth", h=1):.2f }} at a fixed bandwidth of 1, near where
      cross-validation lands, but {{ bias(nlls, beta, experiment="fixed_bandwidth", h=0.6):.2f }} at 0.6 and
      {{ bias(nlls, beta, experiment="fixed_bandwidth", h=2):.2f }} at 2. So the paper's choices may have
      been more scattered than ours.
  - title: The chi-square errors seem centred at 0.4705, not at their median
    text: >-
      That is the Wilson–Hilferty approximation to the median. With the exact one,
      {{ printed(verdict == "differs" and errors == "chi_square" and parameter == "alpha") }} of the
      {{ printed(errors == "chi_square" and parameter == "alpha") }} values for α in Tables 3 and 4
      differ. With 0.4705, {{ printed(verdict == "differs" and parameter == "alpha", name="approximate_median") }}
      do, in {{ replications(experiment="approximate_median"):,.0f }} replications. We inferred the value
      from the gap that it explains, so it changes no count.
  - title: NLLSF's higher bias, and the spreads under Cauchy errors, are not fully explained
    text: >-
      NLLSF's bias is higher here. For β with normal errors and n = 200 it is
      {{ bias(nllsf, beta, experiment="flatter_f", heteroscedastic=false):.3f }}, against the printed
      {{ printed_value(errors == "normal" and not heteroscedastic and n == 200 and estimator == "nllsf" and parameter == "beta" and metric == "bias"):.3f }}.
      A narrower bandwidth gives {{ bias(narrower, beta, experiment="flatter_f", heteroscedastic=false):.3f }}
      and a flatter F gives {{ bias(flatter, beta, experiment="flatter_f", heteroscedastic=false):.3f }}.
      With Cauchy errors, SMS and the jackknife are more spread out here, and the random starts
      matter. In Table 5 at n = 100, SMS-2's MAD for β is
      {{ mad(simplex_2, beta, experiment="starts", heteroscedastic=false):.3f }} with our random starts and
      {{ mad(five_starts, beta, experiment="starts", heteroscedastic=false):.3f }} without, against the printed
      {{ printed_value(errors == "cauchy" and not heteroscedastic and n == 100 and estimator == "sms_2" and parameter == "beta" and metric == "mad"):.3f }}.

labels:
  "true": "yes"
  "false": "no"
  nlls: NLLS
  jknlls_1: JKNLLS-1
  jknlls_2: JKNLLS-2
  nllsf: NLLSF
  sms_1: SMS-1
  sms_2: SMS-2
  sms_3: SMS-3
  flatter: NLLSF, flatter
  narrower: NLLSF, narrower
  simplex_1: SMS-1, Nelder–Mead
  simplex_2: SMS-2, Nelder–Mead
  simplex_3: SMS-3, Nelder–Mead
  five_starts: SMS-2, Nelder–Mead, five starts
  sms_1_within_10: SMS-1 within ±10
  sms_1_within_1000: SMS-1 within ±1,000
  sms_3_within_10: SMS-3 within ±10
  sms_3_within_1000: SMS-3 within ±1,000
  bias: Mean bias
  errors: Errors
  normal: Normal
  chi_square: Chi-square
  cauchy: Cauchy
  bandwidth: Bandwidth
  on_bound: On the bound

x-table: &table
  experiment: main
  parameters: [alpha, beta]
  metrics: [bias, median_bias, rmse, mad]
  panels: [n]
  rows: [estimator]
  columns: [parameter, metric]
  errors: largest
  digits: 3

tables:
  - <<: *table
    name: table_1
    title: Homoscedastic normal
    where: errors == "normal" and not heteroscedastic
  - <<: *table
    name: table_2
    title: Heteroscedastic normal
    where: errors == "normal" and heteroscedastic
  - <<: *table
    name: table_3
    title: Homoscedastic chi-square
    where: errors == "chi_square" and not heteroscedastic
  - <<: *table
    name: table_4
    title: Heteroscedastic chi-square
    where: errors == "chi_square" and heteroscedastic
  - <<: *table
    name: table_5
    title: Homoscedastic Cauchy
    where: errors == "cauchy" and not heteroscedastic
  - <<: *table
    name: table_6
    title: Heteroscedastic Cauchy
    where: errors == "cauchy" and heteroscedastic
  - name: simplex
    title: SMS by Newton's method and by Nelder–Mead, n = 100
    experiment: simplex
    parameters: [beta]
    metrics: [rmse, mad]
    panels: [heteroscedastic]
    rows: [estimator]
    columns: [errors, metric]
    digits: 2
    note: For β. Tables 1–6 have the printed values.
  - <<: *table
    name: bounds
    title: SMS under three bounds on the coefficients; normal errors, n = 100
    experiment: bounds
    panels: []
    note: The other tables have the bound ±100.
  - <<: *table
    name: fixed_bandwidth
    title: NLLS at fixed bandwidths; heteroscedastic Cauchy errors, n = 400
    experiment: fixed_bandwidth
    panels: []
    rows: [h]
  - <<: *table
    name: flatter_f
    title: NLLSF with a flatter F or a narrower bandwidth; normal errors, n = 200
    experiment: flatter_f
    panels: [heteroscedastic]
    note: The flatter F has the constant 0.8 for 1. The narrower bandwidth is 0.7 times the rule's.
  - <<: *table
    name: starts
    title: SMS-2 with and without the random starts; Cauchy errors, n = 100
    experiment: starts
    panels: [heteroscedastic]
  - <<: *table
    name: approximate_median
    title: Tables 3 and 4 with the errors centred at 0.4705
    section: appendix
    experiment: approximate_median
    parameters: [alpha]
    panels: [n]
    columns: [heteroscedastic, metric]
    note: For α.
  - name: bandwidths
    title: Median bandwidth
    section: appendix
    note: For the jackknife, the smaller of its two.
    experiment: main
    parameters: [bandwidth]
    rows: [errors, heteroscedastic, n]
    columns: [estimator]
    errors: largest
    digits: 2

figures:
  - name: figure_1
    title: Non-linear regression functions F
    note: Equation (3.1). The values of F's constant are our choice.
    kind: curves
    experiment: main
    where: errors == "normal" and not heteroscedastic and n == 100
    x: v
    x_label: u
    y_label: F(u)
    range: [-4, 4]
    curves:
      Normal cdf: normal_cdf(v)
      Constant 0.5: 0.5 + 0.5 * (2 * normal_cdf(sqrt(2) * v) - 1 - (1 - sqrt(2) + sqrt(3)) * (normal_cdf(v) - 0.5))
      Constant 1: 0.5 + 1 * (2 * normal_cdf(sqrt(2) * v) - 1 - (1 - sqrt(2) + sqrt(3)) * (normal_cdf(v) - 0.5))
      Constant 1.5: 0.5 + 1.5 * (2 * normal_cdf(sqrt(2) * v) - 1 - (1 - sqrt(2) + sqrt(3)) * (normal_cdf(v) - 0.5))
      Constant 2: 0.5 + 2 * (2 * normal_cdf(sqrt(2) * v) - 1 - (1 - sqrt(2) + sqrt(3)) * (normal_cdf(v) - 0.5))
  - &across
    name: median_bias_by_design
    section: findings
    title: Median bias of β across the six designs
    experiment: main
    parameters: [beta]
    metrics: [median_bias]
    x: n
    log_x: true
    panels: [heteroscedastic, errors]
    columns: 3
  - <<: *across
    name: mad_by_design
    title: MAD of β across the six designs
    metrics: [mad]

x-claim: &claim {source: Section 4, experiment: main, parameters: [alpha, beta]}

claims:
  - <<: *claim
    text: The jackknife generally has a lower bias than NLLS.
    estimators: [jknlls_1, jknlls_2]
    holds: abs(bias(estimator, parameter)) < abs(bias(nlls, parameter))
    cells: most
    note: The exceptions are nearly all homoscedastic, where NLLS often has little bias to remove.
  - <<: *claim
    text: The jackknife pays for it with a higher RMSE in some designs.
    estimators: [jknlls_1, jknlls_2]
    holds: rmse(estimator, parameter) > rmse(nlls, parameter)
    cells: any
  - <<: *claim
    text: In some designs plain NLLS has an RMSE as low as any other's, despite its slower rate.
    holds: >-
      rmse(nlls, parameter) < smallest(rmse(estimator, parameter), over=[],
      estimator=[jknlls_1, jknlls_2, nllsf, sms_1, sms_2, sms_3])
    sides: ["", the lowest RMSE of the others]
    cells: any
  - <<: *claim
    text: NLLSF has the lowest or second-lowest RMSE in every design.
    holds: >-     # it beats all the others but one
      rmse(nllsf, parameter) < smallest(rmse(estimator, parameter), over=[], estimator=[jknlls_1, jknlls_2, sms_1, sms_2, sms_3])
      or rmse(nllsf, parameter) < smallest(rmse(estimator, parameter), over=[], estimator=[nlls, jknlls_2, sms_1, sms_2, sms_3])
      or rmse(nllsf, parameter) < smallest(rmse(estimator, parameter), over=[], estimator=[nlls, jknlls_1, sms_1, sms_2, sms_3])
      or rmse(nllsf, parameter) < smallest(rmse(estimator, parameter), over=[], estimator=[nlls, jknlls_1, jknlls_2, sms_2, sms_3])
      or rmse(nllsf, parameter) < smallest(rmse(estimator, parameter), over=[], estimator=[nlls, jknlls_1, jknlls_2, sms_1, sms_3])
      or rmse(nllsf, parameter) < smallest(rmse(estimator, parameter), over=[], estimator=[nlls, jknlls_1, jknlls_2, sms_1, sms_2])
    over: [errors, n]
    note: That bar leaves out the best rival. The paper's own Table 4 puts NLLSF third for α at n = 400.
  - <<: *claim
    text: Except with chi-square errors at n = 400, no estimator but NLLS has a lower RMSE than NLLSF.
    where: errors != "chi_square" or n < 400
    estimators: [jknlls_1, jknlls_2, sms_1, sms_2, sms_3]
    holds: rmse(nllsf, parameter) < rmse(estimator, parameter)
    over: [errors, n]
    note: With chi-square errors the printed margins are thin too. Table 4 has SMS-1 just ahead for α at n = 200.
  - <<: *claim
    text: With chi-square errors and n = 400, SMS-1 has the lowest RMSE for α.
    where: errors == "chi_square" and n == 400
    parameters: [alpha]
    estimators: [nlls, jknlls_1, jknlls_2, nllsf, sms_2, sms_3]
    holds: rmse(sms_1, alpha) < rmse(estimator, alpha)
  - <<: *claim
    text: The NLLS estimators appear to do better without heteroscedasticity.
    where: heteroscedastic
    estimators: [nlls, jknlls_1, jknlls_2, nllsf]
    holds: rmse(estimator, parameter, heteroscedastic=false) < rmse(estimator, parameter)
    cells: most
    sides: [the RMSE without heteroscedasticity, that with it]
    note: We compare RMSEs.
  - <<: *claim
    text: NLLS and NLLSF outperform SMS in many designs, especially in the smaller samples.
    estimators: [nlls, nllsf]
    holds: >-
      rmse(estimator, parameter) < rmse(sms_1, parameter) and rmse(estimator, parameter) < rmse(sms_2, parameter)
      and rmse(estimator, parameter) < rmse(sms_3, parameter)
    cells: most
    note: We read "many" as most. Cases in which runaway fits blur SMS's RMSE stay undecided.
  - text: NLLS and NLLSF are less spread out than every SMS, by a measure that no runaway fit moves.
    ours: true
    experiment: main
    estimators: [nlls, nllsf]
    parameters: [alpha, beta]
    holds: mad(estimator, parameter) < smallest(mad(estimator, parameter), over=[], estimator=[sms_1, sms_2, sms_3])
    sides: ["", the lowest MAD of the three SMS]
    cells: most
