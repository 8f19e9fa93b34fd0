"""The compiled day loop of the world model.

``WIDTH`` scenarios advance together, one to a SIMD lane, so each route is read once for them all.
Lanes never influence one another and the shortcuts here are exact, so a scenario's result
does not depend on which others share its group. ``dense.py`` states the same rules plainly.

The two dynamics differ only in the data handed in: see ``Network``.
"""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numba import njit

from pandemic_scope.arrays import Floats, Ints
from pandemic_scope.simulation import lanes
from pandemic_scope.simulation.lanes import (
    WIDTH,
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

SUSCEPTIBLE, INFECTED, RECOVERED, DEAD = range(4)
# Rows of ``Batch.daily``.
ACTIVE, NEW_INFECTED, NEW_RECOVERED, NEW_DEAD = range(4)

# Travellers are whole numbers, so S and R can share one float64 exactly, as S + _PACK * R, and
# cross the routes in one pass. World caps a country's daily traffic well below this.
_PACK = 2.0**26

# Helpers allocate nothing, so they go without Numba's reference counting, whose atomic operations
# would otherwise cost as much as the arithmetic.
_compiled = njit(error_model="numpy", _nrt=False, no_cpython_wrapper=True)


class Network(NamedTuple):
    """Routes in compressed rows: each country's routes busiest first, ended by a flow of 0."""

    first_route: Ints
    destination: Ints
    flow: Floats
    # Shares are taken of at least this many people. A country's daily outflow here stops it from
    # sending more people than it holds; a tiny number leaves the thesis's rule.
    smallest_pool: Floats
    # 0, or -inf to let removals overdraw the infected as the thesis does.
    fewest_infected: float


class Batch(NamedTuple):
    """Scenarios in progress, one to a row. The kernel updates the arrays from ``people`` on."""

    rates: Floats  # (n, 3): beta, gamma, omega
    closure_delay: Floats  # (n, countries): days after the trigger; inf for never
    trigger_deaths: Floats  # (n, 2): fire when total deaths reach [0] or a day's deaths pass [1]
    people: Floats  # (n, 4, countries)
    trigger_day: Floats  # (n,): inf until the trigger fires
    totals: Floats  # (n, 3): everyone infected, recovered and dead so far
    still_to_come: Floats  # (n,): a pessimistic estimate of the people yet to recover or die
    daily: Floats  # (n, days, 4): world sums; ACTIVE is counted at the end of the day
    history: Floats  # (n, days, 7, countries): S, I, R, D, then the day's new I, R, D; or empty


class _Group(NamedTuple):
    """Working copy of ``WIDTH`` scenarios. Float arrays are ``(countries, WIDTH)`` unless noted."""

    people: tuple[Floats, ...]  # S, I, R and D
    is_open: Floats
    ever_open: Any  # (countries,) flags: open in some lane when this call began
    closure_day: Floats
    net_infected: Floats  # today's arrivals minus departures
    net_healthy: Floats  # the same for S + _PACK * R
    steady_net: Floats  # the part of that which comes from untouched countries
    untouched: Any  # (countries,) flags: everyone there is susceptible, in every lane
    share: tuple[Floats, ...]  # the part of today's travellers who are S, I and R
    reach: Floats  # (countries, 2): the largest share of S or R, and of I, in any lane
    earlier_susceptible: Floats  # S / N when this call began
    rates: Floats  # (3, WIDTH)
    today: Floats  # (4, WIDTH): world sums, in the rows of ``Batch.daily``


@njit
def _aligned(rows: int) -> Floats:
    """Zeros starting on a cache line, so that no vector straddles two."""
    raw = np.zeros(rows * WIDTH + 8)
    skip = -(np.int64(raw.ctypes.data) // 8) % 8
    return raw[skip : skip + rows * WIDTH].reshape(rows, WIDTH)


@njit
def _new_group(n: int) -> _Group:
    return _Group(
        people=(_aligned(n), _aligned(n), _aligned(n), _aligned(n)),
        is_open=_aligned(n),
        ever_open=np.zeros(n, np.bool_),
        closure_day=_aligned(n),
        net_infected=_aligned(n),
        net_healthy=_aligned(n),
        steady_net=_aligned(n),
        untouched=np.zeros(n, np.bool_),
        share=(_aligned(n), _aligned(n), _aligned(n)),
        reach=np.zeros((n, 2)),
        earlier_susceptible=_aligned(n),
        rates=_aligned(3),
        today=_aligned(4),
    )


@_compiled
def _set_borders(group: _Group, day: int) -> float:
    """Open or shut each border for ``day``. Returns the next day on which one changes."""
    next_closure = spread(np.inf)
    for i in range(len(group.is_open)):
        closure_day = load(group.closure_day, i)
        is_closed = closure_day < day
        store(group.is_open, i, 1.0 - is_closed)
        next_closure = minimum(next_closure, where(is_closed, np.inf, closure_day))
    return float(1.0 - largest(0.0 - next_closure))


@_compiled
def _keep_open_routes(network: Network, group: _Group, kept: Network) -> None:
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


@_compiled
def _take_shares(network: Network, group: _Group) -> bool:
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
            travellers = multiply_add(floor(packed * flow), _PACK, travellers)
        store(net, to, load(net, to) + travellers)  # a closed country drops its net on arrival
        gone = multiply_add(travellers, load(is_open, to), gone)
        route += np.uint64(1)
    store(net, i, load(net, i) - gone)


@_compiled
def _sum_steady_travel(network: Network, group: _Group) -> None:
    """Untouched countries send the same people every day, so add those up once."""
    for i in range(len(group.steady_net)):
        store(group.steady_net, i, 0.0)
    for i in range(len(group.steady_net)):
        if group.untouched[i]:
            _send(network, group.is_open, group.steady_net, i, 1.0, load(group.is_open, i), None)


@_compiled
def _depart(network: Network, group: _Group) -> None:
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


@_compiled
def _arrive_and_infect(network: Network, group: _Group, new: Floats) -> None:
    """Land the travellers, then infect, recover and die. Fills ``new`` unless it is empty."""
    susceptible, infected, recovered, dead = group.people
    beta, gamma, omega = load(group.rates, 0), load(group.rates, 1), load(group.rates, 2)
    countries = len(susceptible)
    before, after, cases = spread(0.0), spread(0.0), spread(0.0)
    for i in range(countries):
        is_open = load(group.is_open, i)
        healthy = (load(group.net_healthy, i) + load(group.steady_net, i)) * is_open
        net_recovered = floor(multiply_add(healthy, 1.0 / _PACK, 0.5))
        s = maximum(load(susceptible, i) + multiply_add(net_recovered, -_PACK, healthy), 0.0)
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
def _susceptible_share(people: tuple[Floats, ...], i: int) -> tuple[Any, Any]:
    s = load(people[SUSCEPTIBLE], i)
    total = s + load(people[INFECTED], i) + load(people[RECOVERED], i) + load(people[DEAD], i)
    return s / maximum(total, 1e-300), total


@_compiled
def _estimate_rest(group: _Group, span: int, days_left: int) -> None:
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
        now, total = _susceptible_share(group.people, i)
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


@_compiled
def _gather(batch: Batch, rows: Ints, group: _Group) -> None:
    countries = len(group.is_open)
    for lane in range(WIDTH):
        row = rows[min(lane, len(rows) - 1)]  # spare lanes repeat the last scenario
        for k in range(3):
            group.rates[k, lane] = batch.rates[row, k]
        for k in range(4):
            people = group.people[k]
            for i in range(countries):
                people[i, lane] = batch.people[row, k, i]
        for i in range(countries):
            group.closure_day[i, lane] = batch.trigger_day[row] + batch.closure_delay[row, i]
    for i in range(countries):
        group.untouched[i] = True
        store(group.earlier_susceptible, i, _susceptible_share(group.people, i)[0])


@_compiled
def _scatter(batch: Batch, rows: Ints, group: _Group) -> None:
    for lane, row in enumerate(rows):
        batch.still_to_come[row] = group.today[ACTIVE, lane]
        for k in range(4):
            people = group.people[k]
            for i in range(len(people)):
                batch.people[row, k, i] = people[i, lane]


@_compiled
def _close_day(batch: Batch, rows: Ints, group: _Group, new: Floats, day: int) -> bool:
    """Record the day. Dates the closures of a scenario whose trigger fires, and says if one did."""
    fired = False
    countries = len(group.is_open)
    for lane, row in enumerate(rows):
        for k in range(4):
            batch.daily[row, day, k] = group.today[k, lane]
        for k in range(3):
            batch.totals[row, k] += group.today[NEW_INFECTED + k, lane]
        died, deaths = group.today[NEW_DEAD, lane], batch.totals[row, 2]
        if batch.trigger_day[row] == np.inf and (
            deaths >= batch.trigger_deaths[row, 0] or died > batch.trigger_deaths[row, 1]
        ):
            batch.trigger_day[row], fired = day, True
            for i in range(countries):
                group.closure_day[i, lane] = day + batch.closure_delay[row, i]
        if len(new):
            for i in range(countries):
                for k in range(4):
                    batch.history[row, day, k, i] = group.people[k][i, lane]
                for k in range(3):
                    batch.history[row, day, 4 + k, i] = new[k * countries + i, lane]
    return fired


def _compile() -> Callable[[Network, Batch, Ints, int, int], None]:
    # Numba's disk cache notices edits to this file only. It does key on closure variables, so this
    # one makes it notice edits to lanes.py too.
    lanes_version = hashlib.sha256(Path(lanes.__file__).read_bytes()).hexdigest()

    @njit(nogil=True, error_model="numpy", cache=True)
    def advance(network: Network, batch: Batch, rows: Ints, first_day: int, end_day: int) -> None:
        """Advance the given rows of the batch through the days ``[first_day, end_day)``."""
        _ = lanes_version
        countries = batch.people.shape[2]
        group = _new_group(countries)
        scratch = (network.first_route.copy(), network.destination.copy(), network.flow.copy())
        routes = Network(*scratch, network.smallest_pool, network.fewest_infected)
        new = _aligned(3 * countries if batch.history.size else 0)
        for start in range(0, len(rows), WIDTH):
            members = rows[start : start + WIDTH]
            _gather(batch, members, group)
            borders_change = _set_borders(group, first_day)
            _keep_open_routes(network, group, routes)
            for day in range(first_day, end_day):
                stale = day == first_day or day >= borders_change
                if day >= borders_change:
                    borders_change = _set_borders(group, day)
                if _take_shares(routes, group) or stale:
                    _sum_steady_travel(routes, group)
                _depart(routes, group)
                _arrive_and_infect(routes, group, new)
                if _close_day(batch, members, group, new, day):
                    borders_change = day + 1.0
            _estimate_rest(group, end_day - first_day, batch.daily.shape[1] - end_day)
            _scatter(batch, members, group)

    return advance


advance = _compile()
