"""A day's arrivals and infections, and an estimate of the infections still to come."""

from typing import Any

from numba import njit

from pandemic_scope.core.arrays import Floats
from pandemic_scope.toll.simulation.kernel.lanes import (
    any_lane,
    floor,
    load,
    maximum,
    minimum,
    multiply_add,
    spread,
    store,
    where,
)
from pandemic_scope.toll.simulation.kernel.state import (
    ACTIVE,
    DEAD,
    INFECTED,
    NEW_DEAD,
    NEW_INFECTED,
    NEW_RECOVERED,
    PACK,
    RECOVERED,
    SUSCEPTIBLE,
    Group,
    Network,
    compiled,
)


@compiled
def arrive_and_infect(network: Network, group: Group, new: Floats) -> None:
    """Land the travellers, then infect, recover and die. Fills ``new`` unless it is empty."""
    susceptible, infected, recovered, dead = group.people
    beta, gamma, omega = load(group.rates, 0), load(group.rates, 1), load(group.rates, 2)
    countries = len(susceptible)
    before, after, cases = spread(0.0), spread(0.0), spread(0.0)
    for i in range(countries):
        is_open = load(group.is_open, i)
        healthy = (load(group.net_healthy, i) + load(group.steady_net, i)) * is_open
        net_recovered = floor(multiply_add(healthy, 1.0 / PACK, 0.5))
        s = maximum(load(susceptible, i) + multiply_add(net_recovered, -PACK, healthy), 0.0)
        x = maximum(multiply_add(load(group.net_infected, i), is_open, load(infected, i)), 0.0)
        r = maximum(load(recovered, i) + net_recovered, 0.0)
        store(group.net_healthy, i, 0.0)
        store(group.net_infected, i, 0.0)
        if any_lane(x) or len(new):
            d = load(dead, i)
            new_infected = minimum(beta * s * x / maximum(s + x + r + d, 1e-300), s)
            new_recovered, new_dead = gamma * x, omega * x
            before += x
            s, r = s - new_infected, r + new_recovered
            x = maximum(x + (new_infected - new_recovered - new_dead), network.fewest_infected)
            store(dead, i, d + new_dead)
            after += x
            cases += new_infected
            if len(new):
                store(new, i, new_infected)
                store(new, countries + i, new_recovered)
                store(new, 2 * countries + i, new_dead)
        store(susceptible, i, s)
        store(infected, i, x)
        store(recovered, i, r)
    store(group.today, ACTIVE, after)
    store(group.today, NEW_INFECTED, cases)
    store(group.today, NEW_RECOVERED, gamma * before)
    store(group.today, NEW_DEAD, omega * before)


@njit(inline="always")
def share_susceptible(people: tuple[Floats, ...], i: int) -> tuple[Any, Any]:
    s = load(people[SUSCEPTIBLE], i)
    total = s + load(people[INFECTED], i) + load(people[RECOVERED], i) + load(people[DEAD], i)
    return s / maximum(total, 1e-300), total


@compiled
def estimate_rest(group: Group, span: int, days_left: int) -> None:
    """Put in ``today[ACTIVE]`` how many people may yet recover or die.

    Travel can refill a country with susceptibles and start a second wave, so each country's
    susceptible share is carried on along its trend over the last ``span`` days. Today's infected
    then count with all their successors, up to everyone who could be susceptible.
    """
    beta = load(group.rates, 0)
    removal = load(group.rates, 1) + load(group.rates, 2)
    rest = spread(0.0)
    for i in range(len(group.is_open)):
        x = load(group.people[INFECTED], i)
        if not any_lane(x):
            continue
        now, total = share_susceptible(group.people, i)
        last = now + (now - load(group.earlier_susceptible, i)) * (days_left / span)
        highest = minimum(maximum(now, last), 1.0)
        average = where(last > 1.0, 1.0, (now + highest) * 0.5)
        growth = 1.0 + maximum(beta * average - removal, 0.0) * (days_left / 256)
        for _ in range(8):  # to the power 256, which approximates exp(rate * days_left)
            growth = minimum(growth * growth, 1e150)
        decay = removal - beta * highest
        days_ill = where(decay > 0.0, minimum(1.0 / decay, days_left), growth * days_left)
        rest += minimum(x * removal * days_ill, x + total * highest)
    store(group.today, ACTIVE, rest)
