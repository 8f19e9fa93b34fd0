# The hospital study. Run it with `pscope study hospital`, or `dvc repro studies/hospital/dvc.yaml`.
# Outputs stay out of DVC's cache: otherwise `dvc pull` would fail on every study that was not run.
stages:
  configure:
    cmd: pscope stage configure --study hospital
    always_changed: true # it notes the checksums of any input files of your own
    params:
      - overrides
    outs:
      - resolved.yaml: { cache: false, persist: true }

  data:
    cmd: pscope stage data --study hospital
    deps:
      - ../../src/pandemic_scope/quality
      - ../../src/pandemic_scope/sources
    params:
      - resolved.yaml: [release, inputs, input_checksums]
    outs:
      - data: { cache: false, persist: true }

  fit:
    cmd: pscope stage fit --study hospital
    deps:
      - data
      - ../../src/pandemic_scope/pipeline/studies/hospital.py
      - ../../src/pandemic_scope/reports
      - ../../src/pandemic_scope/scoring
      - ../../src/pandemic_scope/sources
      - ../../src/pandemic_scope/studies/hospital
    params:
      - resolved.yaml: [release, seed, scenario.population, hospital.fit]
    outs:
      - reports/fit: { cache: false, persist: true }
    metrics:
      - reports/fit.json: { cache: false, persist: true }

  forecast:
    cmd: pscope stage forecast --study hospital
    deps:
      - data
      - reports/fit/fit.json
      - ../../src/pandemic_scope/pipeline/studies/hospital.py
      - ../../src/pandemic_scope/reports
      - ../../src/pandemic_scope/scoring
      - ../../src/pandemic_scope/sources
      - ../../src/pandemic_scope/studies/hospital
    params:
      - resolved.yaml: [release, seed, scenario, hospital]
    outs:
      - reports/forecast: { cache: false, persist: true }
    metrics:
      - reports/forecast.json: { cache: false, persist: true }

  plan:
    cmd: pscope stage plan --study hospital
    deps:
      - data
      - reports/fit/fit.json
      - ../../src/pandemic_scope/pipeline/studies/hospital.py
      - ../../src/pandemic_scope/reports
      - ../../src/pandemic_scope/scoring
      - ../../src/pandemic_scope/sources
      - ../../src/pandemic_scope/studies/hospital
    params:
      - resolved.yaml: [release, seed, scenario, hospital]
    outs:
      - reports/plan: { cache: false, persist: true }
    metrics:
      - reports/plan.json: { cache: false, persist: true }

  backtest:
    cmd: pscope stage backtest --study hospital
    deps:
      - data
      - ../../src/pandemic_scope/pipeline/studies/hospital.py
      - ../../src/pandemic_scope/reports
      - ../../src/pandemic_scope/scoring
      - ../../src/pandemic_scope/sources
      - ../../src/pandemic_scope/studies/hospital
    params:
      - resolved.yaml: [release, seed, history, hospital]
    outs:
      - reports/backtest: { cache: false, persist: true }
    metrics:
      - reports/backtest.json: { cache: false, persist: true }

  report:
    cmd: pscope stage report --study hospital
    deps:
      - reports/fit
      - reports/forecast
      - reports/plan
      - reports/backtest
    outs:
      - reports/report.html: { cache: false, persist: true }
