title: The lasso in a sparse model, after Tibshirani
source: After Tibshirani (1996), Regression shrinkage and selection via the lasso, example 1
description: >-
  Three of eight correlated regressors matter, and there are twenty rows. The model error is the
  expected squared error of a fitted mean at a new row.
conclusion: >-
  The median model error is {{ median(lasso, error):.1f }} for the lasso, {{ median(ridge, error):.1f }}
  for ridge regression and {{ median(ols, error):.1f }} for least squares.
caveats: No printed values were found. For least squares the mean model error is known exactly.
seed: 1
replications: 300

constants:
  beta: [3, 1.5, 0, 0, 2, 0, 0, 0]

design:
  size: 20
  variables:
    z[8]: multivariate_normal(0, toeplitz(0.5))
    y: z @ beta + normal(0, 3)

estimators:
  ols_fit: {method: ols, formula: y ~ z}
  lasso_fit: {method: sklearn.LassoCV, formula: y ~ z, cv: 5, standardize: true}
  ridge_fit: {method: sklearn.RidgeCV, formula: y ~ z, standardize: true, alphas: [0.1, 0.3, 1, 3, 10, 30, 100]}
  ols:
    compute:
      error: (estimate(ols_fit, z) - beta) @ toeplitz(0.5) @ (estimate(ols_fit, z) - beta)
  lasso:
    compute:
      error: (estimate(lasso_fit, z) - beta) @ toeplitz(0.5) @ (estimate(lasso_fit, z) - beta)
  ridge:
    compute:
      error: (estimate(ridge_fit, z) - beta) @ toeplitz(0.5) @ (estimate(ridge_fit, z) - beta)

truth: {error: {}}
metrics: [median, mean]
theory:
  exact: {error: {mean: 3**2 * 8 / (20 - 8 - 2)}}
labels: {error: the model error, ols: Least squares, lasso: Lasso, ridge: Ridge,
         exact: "Least squares, exact", ols_fit: LS, lasso_fit: L, ridge_fit: R}

claims:
  - text: The lasso has a smaller median model error than least squares.
    holds: median(lasso, error) < median(ols, error)
