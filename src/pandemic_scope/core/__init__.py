"""What everything else stands on: config, DVC, tracking, data checks, storage and report pages."""
