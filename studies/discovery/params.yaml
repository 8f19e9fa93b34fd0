# Hydra overrides for this study, for example: overrides: [study=discovery_example]
overrides: []
