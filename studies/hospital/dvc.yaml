# The hospital study. Run it with `pscope study hospital`, or `dvc repro studies/hospital/dvc.yaml`.
# Outputs stay out of DVC's cache: otherwise `dvc pull` would fail on every study that was not run.
stages:
  configure:
    cmd: pscope stage configure --study hospital
    params: [overrides]
    always_changed: true
    outs:
    - resolved.yaml: {cache: false, persist: true}
  data:
    cmd: pscope stage data --study hospital
    params:
    - resolved.yaml: [fingerprints.data]
    outs:
    - data: {cache: false, persist: true}
  fit:
    cmd: pscope stage fit --study hospital
    params:
    - resolved.yaml: [fingerprints.fit]
    deps: [data]
    outs:
    - reports/fit: {cache: false, persist: true}
    metrics:
    - reports/fit.json: {cache: false, persist: true}
  forecast:
    cmd: pscope stage forecast --study hospital
    params:
    - resolved.yaml: [fingerprints.forecast]
    deps: [data, reports/fit]
    outs:
    - reports/forecast: {cache: false, persist: true}
    metrics:
    - reports/forecast.json: {cache: false, persist: true}
  plan:
    cmd: pscope stage plan --study hospital
    params:
    - resolved.yaml: [fingerprints.plan]
    deps: [data, reports/fit]
    outs:
    - reports/plan: {cache: false, persist: true}
    metrics:
    - reports/plan.json: {cache: false, persist: true}
  backtest:
    cmd: pscope stage backtest --study hospital
    params:
    - resolved.yaml: [fingerprints.backtest]
    deps: [data]
    outs:
    - reports/backtest: {cache: false, persist: true}
    metrics:
    - reports/backtest.json: {cache: false, persist: true}
  report:
    cmd: pscope stage report --study hospital
    params:
    - resolved.yaml: [fingerprints.report]
    deps: [reports/fit, reports/forecast, reports/plan, reports/backtest]
    outs:
    - reports/report.html: {cache: false, persist: true}
