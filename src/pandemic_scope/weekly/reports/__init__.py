"""The pages and figures of weekly forecasts."""
