"""Forecast hubs in the hubverse layout: their rules, their files and their way of scoring."""
