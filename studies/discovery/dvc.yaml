# The discovery study. Run it with `pscope study discovery`, or `dvc repro studies/discovery/dvc.yaml`.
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
      - data: { persist: true }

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
      - reports/known: { persist: true }
    metrics:
      - reports/known.json: { persist: true }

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
      - reports/country: { persist: true }
    metrics:
      - reports/country.json: { persist: true }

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
      - reports/countries: { persist: true }
    metrics:
      - reports/countries.json: { persist: true }

  report:
    cmd: pscope stage report --study discovery
    deps:
      - reports/known
      - reports/country
      - reports/countries
    outs:
      - reports/report.html: { persist: true }
