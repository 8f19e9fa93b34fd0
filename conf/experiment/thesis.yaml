# @package _global_
# The thesis at full size: 500,000 training scenarios, a tenth of them error-guided.
defaults:
  - override /world: tourism
  - override /dynamics: thesis

scenarios: { train: 450000, validation: 50000, test: 120000 }
refine: { scenarios: 50000 }
search: { trials: 8 }
model: { selu: { final: { epochs: 60 } } }
compare: { rows: 45000, svr_rows: 10000, learning_curve: [2000, 8000] }
