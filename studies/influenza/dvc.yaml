# The influenza study. Run it with `pscope study influenza`, or `dvc repro studies/influenza/dvc.yaml`.
# Outputs stay out of DVC's cache: otherwise `dvc pull` would fail on every study that was not run.
stages:
  configure:
    cmd: pscope stage configure --study influenza
    params: [overrides]
    always_changed: true
    outs:
    - resolved.yaml: {cache: false, persist: true}
  data:
    cmd: pscope stage data --study influenza
    params:
    - resolved.yaml: [fingerprints.data]
    outs:
    - data: {cache: false, persist: true}
  outbreaks:
    cmd: pscope stage outbreaks --study influenza
    params:
    - resolved.yaml: [fingerprints.outbreaks]
    deps: [data]
    outs:
    - reports/outbreaks: {cache: false, persist: true}
    metrics:
    - reports/outbreaks.json: {cache: false, persist: true}
  check:
    cmd: pscope stage check --study influenza
    params:
    - resolved.yaml: [fingerprints.check]
    deps: [data]
    outs:
    - reports/check: {cache: false, persist: true}
    metrics:
    - reports/check.json: {cache: false, persist: true}
  season:
    cmd: pscope stage season --study influenza
    params:
    - resolved.yaml: [fingerprints.season]
    deps: [data]
    outs:
    - reports/season: {cache: false, persist: true}
    metrics:
    - reports/season.json: {cache: false, persist: true}
  drivers:
    cmd: pscope stage drivers --study influenza
    params:
    - resolved.yaml: [fingerprints.drivers]
    deps: [data]
    outs:
    - reports/drivers: {cache: false, persist: true}
    metrics:
    - reports/drivers.json: {cache: false, persist: true}
  report:
    cmd: pscope stage report --study influenza
    params:
    - resolved.yaml: [fingerprints.report]
    deps: [reports/outbreaks, reports/check, reports/season, reports/drivers]
    outs:
    - reports/report.html: {cache: false, persist: true}
