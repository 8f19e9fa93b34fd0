# @package _global_
defaults: [discovery, _self_]

inputs:
  cases: [examples/simulated_cases.csv]
  stringency: []
  indicators: []
region: Simland-A
