"""What every study on observed data shares: its DVC pipeline, its config and its flags."""
