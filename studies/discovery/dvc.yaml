# The discovery study. Run it with `pscope study discovery`, or `dvc repro studies/discovery/dvc.yaml`.
# Outputs stay out of DVC's cache: otherwise `dvc pull` would fail on every study that was not run.
stages:
  configure:
    cmd: pscope stage configure --study discovery
    params: [overrides]
    always_changed: true
    outs:
    - resolved.yaml: {cache: false, persist: true}
  data:
    cmd: pscope stage data --study discovery
    params:
    - resolved.yaml: [fingerprints.data]
    outs:
    - data: {cache: false, persist: true}
  known:
    cmd: pscope stage known --study discovery
    params:
    - resolved.yaml: [fingerprints.known]
    deps: [data]
    outs:
    - reports/known: {cache: false, persist: true}
    metrics:
    - reports/known.json: {cache: false, persist: true}
  country:
    cmd: pscope stage country --study discovery
    params:
    - resolved.yaml: [fingerprints.country]
    deps: [data]
    outs:
    - reports/country: {cache: false, persist: true}
    metrics:
    - reports/country.json: {cache: false, persist: true}
  countries:
    cmd: pscope stage countries --study discovery
    params:
    - resolved.yaml: [fingerprints.countries]
    deps: [data]
    outs:
    - reports/countries: {cache: false, persist: true}
    metrics:
    - reports/countries.json: {cache: false, persist: true}
  report:
    cmd: pscope stage report --study discovery
    params:
    - resolved.yaml: [fingerprints.report]
    deps: [reports/known, reports/country, reports/countries]
    outs:
    - reports/report.html: {cache: false, persist: true}
