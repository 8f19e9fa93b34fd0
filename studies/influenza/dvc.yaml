# The influenza study. Run it with `pscope study influenza`, or `dvc repro studies/influenza/dvc.yaml`.
# Outputs stay out of DVC's cache: otherwise `dvc pull` would fail on every study that was not run.
stages:
  configure:
    cmd: pscope stage configure --study influenza
    always_changed: true # it notes the checksums of any input files of your own
    params:
      - overrides
    outs:
      - resolved.yaml: { cache: false, persist: true }

  data:
    cmd: pscope stage data --study influenza
    deps:
      - ../../src/pandemic_scope/quality
      - ../../src/pandemic_scope/sources
    params:
      - resolved.yaml: [release, inputs, input_checksums]
    outs:
      - data: { cache: false, persist: true }

  outbreaks:
    cmd: pscope stage outbreaks --study influenza
    deps:
      - data
      - ../../src/pandemic_scope/pipeline/studies/influenza.py
      - ../../src/pandemic_scope/reports
      - ../../src/pandemic_scope/scoring
      - ../../src/pandemic_scope/sources
      - ../../src/pandemic_scope/studies/influenza
    params:
      - resolved.yaml: [release, seed, region, test_year, flu.outbreaks]
    outs:
      - reports/outbreaks: { cache: false, persist: true }
    metrics:
      - reports/outbreaks.json: { cache: false, persist: true }

  check:
    cmd: pscope stage check --study influenza
    deps:
      - data
      - ../../src/pandemic_scope/pipeline/studies/influenza.py
      - ../../src/pandemic_scope/reports
      - ../../src/pandemic_scope/scoring
      - ../../src/pandemic_scope/sources
      - ../../src/pandemic_scope/studies/influenza
    params:
      - resolved.yaml: [release, seed, region, check_year, flu.outbreaks]
    outs:
      - reports/check: { cache: false, persist: true }
    metrics:
      - reports/check.json: { cache: false, persist: true }

  season:
    cmd: pscope stage season --study influenza
    deps:
      - data
      - ../../src/pandemic_scope/pipeline/studies/influenza.py
      - ../../src/pandemic_scope/reports
      - ../../src/pandemic_scope/scoring
      - ../../src/pandemic_scope/sources
      - ../../src/pandemic_scope/studies/influenza
    params:
      - resolved.yaml: [release, seed, region, check_year, backtest_years, flu.season]
    outs:
      - reports/season: { cache: false, persist: true }
    metrics:
      - reports/season.json: { cache: false, persist: true }

  drivers:
    cmd: pscope stage drivers --study influenza
    deps:
      - data
      - ../../src/pandemic_scope/pipeline/studies/influenza.py
      - ../../src/pandemic_scope/reports
      - ../../src/pandemic_scope/scoring
      - ../../src/pandemic_scope/sources
      - ../../src/pandemic_scope/studies/influenza
    params:
      - resolved.yaml: [release, seed, flu.drivers]
    outs:
      - reports/drivers: { cache: false, persist: true }
    metrics:
      - reports/drivers.json: { cache: false, persist: true }

  report:
    cmd: pscope stage report --study influenza
    deps:
      - reports/outbreaks
      - reports/check
      - reports/season
      - reports/drivers
    outs:
      - reports/report.html: { cache: false, persist: true }
