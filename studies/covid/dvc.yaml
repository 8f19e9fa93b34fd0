# The covid study. Run it with `pscope study covid`, or `dvc repro studies/covid/dvc.yaml`.
# Outputs stay out of DVC's cache: otherwise `dvc pull` would fail on every study that was not run.
stages:
  configure:
    cmd: pscope stage configure --study covid
    always_changed: true # it notes the checksums of any input files of your own
    params:
      - overrides
    outs:
      - resolved.yaml: { cache: false, persist: true }

  data:
    cmd: pscope stage data --study covid
    deps:
      - ../../src/pandemic_scope/quality
      - ../../src/pandemic_scope/sources
    params:
      - resolved.yaml: [release, inputs, input_checksums]
    outs:
      - data: { cache: false, persist: true }

  tuning:
    cmd: pscope stage tuning --study covid
    deps:
      - data
      - ../../src/pandemic_scope/pipeline/studies/covid.py
      - ../../src/pandemic_scope/features
      - ../../src/pandemic_scope/pipeline/realistic/forecast.py
      - ../../src/pandemic_scope/pipeline/studies/thesis_style.py
      - ../../src/pandemic_scope/reports
      - ../../src/pandemic_scope/sources
      - ../../src/pandemic_scope/studies/covid
      - ../../src/pandemic_scope/studies/curves
    params:
      - resolved.yaml: [release, seed, first_death_within, window, thesis_scenarios, recovery_days, outside]
    outs:
      - reports/tuning: { cache: false, persist: true }
    metrics:
      - reports/tuning.json: { cache: false, persist: true }

  scored:
    cmd: pscope stage scored --study covid
    deps:
      - data
      - ../../src/pandemic_scope/pipeline/studies/covid.py
      - ../../src/pandemic_scope/features
      - ../../src/pandemic_scope/pipeline/realistic/forecast.py
      - ../../src/pandemic_scope/pipeline/studies/thesis_style.py
      - ../../src/pandemic_scope/reports
      - ../../src/pandemic_scope/sources
      - ../../src/pandemic_scope/studies/covid
      - ../../src/pandemic_scope/studies/curves
    params:
      - resolved.yaml: [release, seed, first_death_within, window, thesis_scenarios, recovery_days, outside]
    outs:
      - reports/scored: { cache: false, persist: true }
    metrics:
      - reports/scored.json: { cache: false, persist: true }

  report:
    cmd: pscope stage report --study covid
    deps:
      - reports/tuning
      - reports/scored
    outs:
      - reports/report.html: { cache: false, persist: true }
