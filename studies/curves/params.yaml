# Hydra overrides for this study, for example: overrides: [study=curves_example]
overrides: []
