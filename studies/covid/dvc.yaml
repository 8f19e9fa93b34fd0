# The covid study. Run it with `pscope study covid`, or `dvc repro studies/covid/dvc.yaml`.
# Outputs stay out of DVC's cache: otherwise `dvc pull` would fail on every study that was not run.
stages:
  configure:
    cmd: pscope stage configure --study covid
    params: [overrides]
    always_changed: true
    outs:
    - resolved.yaml: {cache: false, persist: true}
  data:
    cmd: pscope stage data --study covid
    params:
    - resolved.yaml: [fingerprints.data]
    outs:
    - data: {cache: false, persist: true}
  tuning:
    cmd: pscope stage tuning --study covid
    params:
    - resolved.yaml: [fingerprints.tuning]
    deps: [data]
    outs:
    - reports/tuning: {cache: false, persist: true}
    metrics:
    - reports/tuning.json: {cache: false, persist: true}
  scored:
    cmd: pscope stage scored --study covid
    params:
    - resolved.yaml: [fingerprints.scored]
    deps: [data]
    outs:
    - reports/scored: {cache: false, persist: true}
    metrics:
    - reports/scored.json: {cache: false, persist: true}
  report:
    cmd: pscope stage report --study covid
    params:
    - resolved.yaml: [fingerprints.report]
    deps: [reports/tuning, reports/scored]
    outs:
    - reports/report.html: {cache: false, persist: true}
