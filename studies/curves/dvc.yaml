# The curves study. Run it with `pscope study curves`, or `dvc repro studies/curves/dvc.yaml`.
# Outputs stay out of DVC's cache: otherwise `dvc pull` would fail on every study that was not run.
stages:
  configure:
    cmd: pscope stage configure --study curves
    params: [overrides]
    always_changed: true
    outs:
    - resolved.yaml: {cache: false, persist: true}
  data:
    cmd: pscope stage data --study curves
    params:
    - resolved.yaml: [fingerprints.data]
    outs:
    - data: {cache: false, persist: true}
  fit:
    cmd: pscope stage fit --study curves
    params:
    - resolved.yaml: [fingerprints.fit]
    deps: [data]
    outs:
    - reports/fit: {cache: false, persist: true}
    metrics:
    - reports/fit.json: {cache: false, persist: true}
  recipe:
    cmd: pscope stage recipe --study curves
    params:
    - resolved.yaml: [fingerprints.recipe]
    deps: [data]
    outs:
    - reports/recipe: {cache: false, persist: true}
    metrics:
    - reports/recipe.json: {cache: false, persist: true}
  backtest:
    cmd: pscope stage backtest --study curves
    params:
    - resolved.yaml: [fingerprints.backtest]
    deps: [data]
    outs:
    - reports/backtest: {cache: false, persist: true}
    metrics:
    - reports/backtest.json: {cache: false, persist: true}
  report:
    cmd: pscope stage report --study curves
    params:
    - resolved.yaml: [fingerprints.report]
    deps: [reports/fit, reports/recipe, reports/backtest]
    outs:
    - reports/report.html: {cache: false, persist: true}
