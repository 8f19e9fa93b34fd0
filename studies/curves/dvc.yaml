# The curves study. Run it with `pscope study curves`, or `dvc repro studies/curves/dvc.yaml`.
# Outputs stay out of DVC's cache: otherwise `dvc pull` would fail on every study that was not run.
stages:
  configure:
    cmd: pscope stage configure --study curves
    always_changed: true # it notes the checksums of any input files of your own
    params:
      - overrides
    outs:
      - resolved.yaml: { cache: false, persist: true }

  data:
    cmd: pscope stage data --study curves
    deps:
      - ../../src/pandemic_scope/quality
      - ../../src/pandemic_scope/sources
    params:
      - resolved.yaml: [release, inputs, input_checksums]
    outs:
      - data: { cache: false, persist: true }

  fit:
    cmd: pscope stage fit --study curves
    deps:
      - data
      - ../../src/pandemic_scope/pipeline/studies/curves.py
      - ../../src/pandemic_scope/reports
      - ../../src/pandemic_scope/scoring
      - ../../src/pandemic_scope/sources
      - ../../src/pandemic_scope/studies/curves
    params:
      - resolved.yaml: [release, seed, region, until, fit]
    outs:
      - reports/fit: { cache: false, persist: true }
    metrics:
      - reports/fit.json: { cache: false, persist: true }

  recipe:
    cmd: pscope stage recipe --study curves
    deps:
      - data
      - ../../src/pandemic_scope/pipeline/studies/curves.py
      - ../../src/pandemic_scope/reports
      - ../../src/pandemic_scope/scoring
      - ../../src/pandemic_scope/sources
      - ../../src/pandemic_scope/studies/curves
    params:
      - resolved.yaml: [release, seed, region, until, fit]
    outs:
      - reports/recipe: { cache: false, persist: true }
    metrics:
      - reports/recipe.json: { cache: false, persist: true }

  backtest:
    cmd: pscope stage backtest --study curves
    deps:
      - data
      - ../../src/pandemic_scope/pipeline/studies/curves.py
      - ../../src/pandemic_scope/reports
      - ../../src/pandemic_scope/scoring
      - ../../src/pandemic_scope/sources
      - ../../src/pandemic_scope/studies/curves
      - ../../src/pandemic_scope/studies/discovery
    params:
      - resolved.yaml: [release, seed, fit, backtest]
    outs:
      - reports/backtest: { cache: false, persist: true }
    metrics:
      - reports/backtest.json: { cache: false, persist: true }

  report:
    cmd: pscope stage report --study curves
    deps:
      - reports/fit
      - reports/recipe
      - reports/backtest
    outs:
      - reports/report.html: { cache: false, persist: true }
