# Hydra overrides for this study, for example: overrides: [study=hospital_example]
overrides: []
