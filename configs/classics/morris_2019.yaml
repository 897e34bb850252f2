title: "Morris, White and Crowther (2019): three models of a hazard ratio"
source: Morris, White and Crowther (2019), Using simulation studies to evaluate statistical methods, the survival example
description: >-
  A randomised trial with Weibull survival times. The exponential model is right when γ = 1, and
  biased when it is not.
conclusion: >-
  At γ = 1.5 the exponential model's bias is {{ bias(Exponential, trt, gamma=1.5):.3f }},
  and the Cox model's {{ bias(Cox, trt, gamma=1.5):.3f }}.
caveats: The values are not printed ones, but derived from the authors' stored estimates (tpmorris/simtutorial).
seed: 1
replications: 1600

grid:
  gamma: [1, 1.5]

design:
  size: 300
  variables:
    trt: bernoulli(0.5)
    survival: (exponential(1) / (0.1 * exp(-0.5 * trt)))**(1 / gamma)
    event: survival <= 5
    time: min(survival, 5)

estimators:
  Exponential: {method: weibull_ph, formula: time ~ trt, status: event, shape: 1}
  Weibull: {method: weibull_ph, formula: time ~ trt, status: event}
  Cox: {method: statsmodels.PHReg, formula: time ~ trt, status: event}

truth: {trt: -0.5}
metrics: [bias, sd, model_se, coverage]
labels: {trt: the log hazard ratio}

published: {file: published/morris_2019.csv, replications: 1600, origin: derived}
