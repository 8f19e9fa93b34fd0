# The discovery study. Run it with `pscope study discovery`, or `dvc repro studies/discovery/dvc.yaml`.
# Outputs stay out of DVC's cache: otherwise `dvc pull` would fail on every study that was not run.
stages:
  configure:
    cmd: pscope stage configure --study discovery
    always_changed: true # it notes the checksums of any input files of your own
    params:
      - overrides
    outs:
      - resolved.yaml: { cache: false, persist: true }

  data:
    cmd: pscope stage data --study discovery
    deps:
      - ../../src/pandemic_scope/quality
      - ../../src/pandemic_scope/sources
    params:
      - resolved.yaml: [release, inputs, input_checksums]
    outs:
      - data: { cache: false, persist: true }

  known:
    cmd: pscope stage known --study discovery
    deps:
      - data
      - ../../src/pandemic_scope/pipeline/studies/discovery.py
      - ../../src/pandemic_scope/reports
      - ../../src/pandemic_scope/scoring
      - ../../src/pandemic_scope/sources
      - ../../src/pandemic_scope/studies/discovery
    params:
      - resolved.yaml: [release, seed, discover]
    outs:
      - reports/known: { cache: false, persist: true }
    metrics:
      - reports/known.json: { cache: false, persist: true }

  country:
    cmd: pscope stage country --study discovery
    deps:
      - data
      - ../../src/pandemic_scope/pipeline/studies/discovery.py
      - ../../src/pandemic_scope/reports
      - ../../src/pandemic_scope/scoring
      - ../../src/pandemic_scope/sources
      - ../../src/pandemic_scope/studies/discovery
    params:
      - resolved.yaml: [release, seed, region, discover]
    outs:
      - reports/country: { cache: false, persist: true }
    metrics:
      - reports/country.json: { cache: false, persist: true }

  countries:
    cmd: pscope stage countries --study discovery
    deps:
      - data
      - ../../src/pandemic_scope/pipeline/studies/discovery.py
      - ../../src/pandemic_scope/reports
      - ../../src/pandemic_scope/scoring
      - ../../src/pandemic_scope/sources
      - ../../src/pandemic_scope/studies/discovery
    params:
      - resolved.yaml: [release, seed, discover]
    outs:
      - reports/countries: { cache: false, persist: true }
    metrics:
      - reports/countries.json: { cache: false, persist: true }

  report:
    cmd: pscope stage report --study discovery
    deps:
      - reports/known
      - reports/country
      - reports/countries
    outs:
      - reports/report.html: { cache: false, persist: true }
