"""Each country's place in the directed graph of direct flights."""

from functools import lru_cache

import networkx as nx
import pandas as pd

from pandemic_scope.epi.world.model import World


@lru_cache(maxsize=4)
def country_profile(world: World) -> pd.DataFrame:
    """Centralities, population, daily departures and the destinations' population, by code."""
    graph = nx.DiGraph()
    graph.add_nodes_from(world.codes)
    graph.add_edges_from(zip(world.flows["origin"], world.flows["destination"], strict=True))
    countries = world.countries.set_index("code")
    population = countries["population"].to_dict()
    columns = {
        "degree": nx.degree_centrality(graph),
        "betweenness": nx.betweenness_centrality(graph),
        "closeness": nx.closeness_centrality(graph),
        "country_pop": population,
        "country_departures": countries["departures"] / 365,
        "exposed_pop": {code: sum(population[to] for to in graph[code]) for code in graph},
    }
    return pd.DataFrame(columns, index=world.codes, dtype=float)
