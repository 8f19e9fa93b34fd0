"""Epidemiology that several subjects share: the world, its flows, and random draws."""
