"""The explorer: a local Dash page with a tab from each subject that has one."""
