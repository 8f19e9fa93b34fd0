# Hydra overrides for this study, for example: overrides: [study=influenza_example]
overrides: []
