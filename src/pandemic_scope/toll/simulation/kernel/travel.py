"""A day's departures: who is let through, and where they go."""

from typing import Any

import numpy as np
from numba import njit

from pandemic_scope.core.arrays import Floats
from pandemic_scope.toll.simulation.kernel.lanes import (
    any_lane,
    floor,
    largest,
    load,
    maximum,
    minimum,
    multiply_add,
    spread,
    store,
    where,
)
from pandemic_scope.toll.simulation.kernel.state import PACK, Group, Network, compiled


@compiled
def set_borders(group: Group, day: int) -> float:
    """Open or shut each border for ``day``. Returns the next day on which one changes."""
    next_closure = spread(np.inf)
    for i in range(len(group.is_open)):
        closure_day = load(group.closure_day, i)
        is_closed = closure_day < day
        store(group.is_open, i, 1.0 - is_closed)
        next_closure = minimum(next_closure, where(is_closed, np.inf, closure_day))
    return float(1.0 - largest(0.0 - next_closure))


@compiled
def keep_open_routes(network: Network, group: Group, kept: Network) -> None:
    """Copy into ``kept`` the routes between countries that are still open in some lane."""
    for i in range(len(group.is_open)):
        group.ever_open[i] = any_lane(load(group.is_open, i))
    end = np.uint64(0)
    for i in range(len(group.is_open)):
        kept.first_route[i] = end
        route = network.first_route[i]
        while group.ever_open[i] and network.flow[route] > 0.0:
            to = network.destination[route]
            kept.destination[end], kept.flow[end] = to, network.flow[route]
            end += np.uint64(group.ever_open[to])
            route += np.uint64(1)
        kept.flow[end] = 0.0
        end += np.uint64(1)


@compiled
def take_shares(network: Network, group: Group) -> bool:
    """Set who today's travellers are. Returns whether a country has ceased to be untouched."""
    susceptible, infected, recovered, dead = group.people
    susceptible_share, infected_share, recovered_share = group.share
    touched = False
    for i in range(len(susceptible)):
        s, x, r, d = load(susceptible, i), load(infected, i), load(recovered, i), load(dead, i)
        if group.untouched[i]:
            if not (any_lane(x + r + d) or any_lane(s < network.smallest_pool[i])):
                continue
            group.untouched[i], touched = False, True
        pool = maximum(s + x + r + d, network.smallest_pool[i])
        pool = where(load(group.is_open, i), pool, np.inf)
        # Divide, never multiply by a reciprocal: S / N must be exactly 1 when S is N.
        s, x, r = s / pool, x / pool, r / pool
        store(susceptible_share, i, s)
        store(infected_share, i, x)
        store(recovered_share, i, r)
        group.reach[i, 0] = largest(maximum(s, r))
        # A negative share floors to -1 or less on every route, however quiet.
        group.reach[i, 1] = largest(where(x < 0.0, 1e300, x))
    return touched


@njit(inline="always")
def _send(
    network: Network, is_open: Floats, net: Floats, i: int, reach: float, share: Any, packed: Any
) -> None:
    """Book into ``net`` the travellers from country ``i``, of one share or of a packed pair."""
    route = network.first_route[i]
    gone = spread(0.0)
    # Routes come busiest first: once one carries nobody in any lane, so do the rest.
    while network.flow[route] * reach >= 1.0:
        to, flow = network.destination[route], network.flow[route]
        travellers = floor(share * flow)
        if packed is not None:
            travellers = multiply_add(floor(packed * flow), PACK, travellers)
        store(net, to, load(net, to) + travellers)  # a closed country drops its net on arrival
        gone = multiply_add(travellers, load(is_open, to), gone)
        route += np.uint64(1)
    store(net, i, load(net, i) - gone)


@compiled
def sum_steady_travel(network: Network, group: Group) -> None:
    """Untouched countries send the same people every day, so add those up once."""
    for i in range(len(group.steady_net)):
        store(group.steady_net, i, 0.0)
    for i in range(len(group.steady_net)):
        if group.untouched[i]:
            _send(network, group.is_open, group.steady_net, i, 1.0, load(group.is_open, i), None)


@compiled
def depart(network: Network, group: Group) -> None:
    susceptible_share, infected_share, recovered_share = group.share
    is_open, untouched, reach = group.is_open, group.untouched, group.reach
    for i in range(len(is_open)):
        if not untouched[i]:
            s, r = load(susceptible_share, i), load(recovered_share, i)
            _send(network, is_open, group.net_healthy, i, reach[i, 0], s, r)
    for i in range(len(is_open)):
        if not untouched[i]:
            x = load(infected_share, i)
            _send(network, is_open, group.net_infected, i, reach[i, 1], x, None)
