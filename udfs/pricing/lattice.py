"""The early-exercise premium on a Leisen-Reimer tree, widened to serve a whole range of prices.

The tree carries the escrowed price. The premium is its American value less its European one, so most of the
tree's own error cancels.
"""

import math

import numpy as np

from tailhouse.udfs.arrays import Floats
from tailhouse.udfs.compiling.decorators import inlined, kernel
from tailhouse.udfs.elementary import exp, normal_cdf, normal_pdf
from tailhouse.udfs.pricing.black import black
from tailhouse.udfs.pricing.expiry import Expiry, escrow
from tailhouse.udfs.reductions import extremes

# Beyond these the tree would have too many nodes, or overflow.
_LEAST_VOL, _MOST_DEVIATION, MOST_STEPS = 0.01, 8.0, 1601
# A tree exercises only at its steps. That costs more as the carry |rate - borrow| * years grows, so it gets more steps.
_ORDINARY_CARRY, _STEPS_A_CARRY = 0.1, 1000
# Nodes this many standard deviations from every first node are skipped: a path meets one with a chance of 1e-12.
_REACH = 7.2
# A step's nodes are rounded up to a multiple of this, so that the vectorised loop leaves none to a slow one.
_BLOCK = 16
# So many standard deviations from any price at which it would be exercised, an option has no premium worth a tree.
_FAR = 4.0


@kernel
def may_exercise_early(sign: float, expiry: Expiry) -> bool:
    """False where waiting is never worse: no dividend to catch, no interest or borrow fee to earn."""
    if not expiry.is_american:
        return False
    if sign > 0:
        return len(expiry.dividend_years) > 0 or expiry.borrow > 0 or expiry.rate < 0
    return expiry.rate > 0 or expiry.borrow < 0


@kernel
def exercise_limit(sign: float, strike: float, expiry: Expiry) -> float:
    """The log escrowed price short of which the option is never exercised early, less any drift toward it.

    It must be in the money. A call without cash dividends must also earn more on the share than the strike would in
    interest, q S > r K, and a put the opposite.
    """
    limit, rate, borrow = strike, expiry.rate, expiry.borrow
    if sign > 0 and len(expiry.dividend_years):
        for amount in expiry.dividend_amounts:
            limit -= amount * max(math.exp(-rate * expiry.years), 1.0)
    elif rate > 0 and borrow > 0 and sign * (rate - borrow) > 0:
        limit *= rate / borrow
    return math.log(max(limit, 1e-300)) - sign * max(sign * (rate - borrow) * expiry.years, 0.0)


@inlined
def is_within_reach(sign: float, log_price: float, limit: float, deviation: float) -> bool:
    """Whether the price is near enough to the `exercise_limit` for more than one path in 15,000 to get there."""
    return sign * (limit - log_price) < deviation * (_FAR + deviation / 2)


@kernel
def tree_steps(years: float, vol: float) -> int:
    """101 to three months, 201 to a year, 401 beyond, or 1,200 for each standard deviation if that is more."""
    by_tenor = 101 if years <= 0.25 else 201 if years <= 1 else 401
    return max(by_tenor, int(min(1200 * vol * math.sqrt(years), MOST_STEPS)) | 1)


@kernel
def premiums(
    sign: float, strike: float, vol: float, expiry: Expiry, steps: int, anchor: float, log_prices: Floats
) -> Floats:
    """American less European value at each log escrowed price, from a tree of at least that many steps.

    A tree spans at most eight standard deviations. An option with more is worth at least the premium of such a tree,
    and at least the option that expires as soon as it has eight. By then nearly every path has been exercised or has
    lost all hope of it, so the greater of the two is close.
    """
    carry = abs(expiry.rate - expiry.borrow) * expiry.years
    steps = max(steps, int(min(_STEPS_A_CARRY * (carry - _ORDINARY_CARRY), MOST_STEPS)) | 1)
    found = _extrapolated(sign, strike, vol, expiry, steps, anchor, log_prices)
    if vol * math.sqrt(expiry.years) <= _MOST_DEVIATION:
        return found
    years = (_MOST_DEVIATION / vol) ** 2
    dues, count = expiry.dividend_years, 0
    for due in dues:
        count += due < years
    sooner = Expiry(years, expiry.rate, expiry.borrow, True, dues[:count], expiry.dividend_amounts[:count])
    # Exercise delivers the later dividends too, which comes to the same as a lower strike.
    lowered = max(strike - escrow(expiry, 0.0) + escrow(sooner, 0.0), 1e-9 * strike)
    early = _extrapolated(sign, lowered, vol, sooner, steps, anchor, log_prices)
    short, whole = _european(sign, lowered, vol, sooner, log_prices), _european(sign, strike, vol, expiry, log_prices)
    for n in range(len(found)):
        found[n] = max(found[n], short[n] + early[n] - whole[n])
    return found


@kernel
def _european(sign: float, strike: float, vol: float, expiry: Expiry, log_prices: Floats) -> Floats:
    """Black's value at each log escrowed price."""
    forwards, discount = np.empty(len(log_prices)), math.exp(-expiry.rate * expiry.years)
    for n, log_price in enumerate(log_prices):
        forwards[n] = exp(log_price + (expiry.rate - expiry.borrow) * expiry.years)
    return black(sign, forwards, strike, np.full(len(forwards), vol), expiry.years, discount)


@kernel
def _extrapolated(
    sign: float, strike: float, vol: float, expiry: Expiry, steps: int, anchor: float, log_prices: Floats
) -> Floats:
    """Exercise for a dividend leaves an error in proportion to 1 / steps, which 2 fine - coarse removes."""
    coarse = _one_tree(sign, strike, vol, expiry, steps, anchor, log_prices)
    if sign > 0 and len(expiry.dividend_years):
        fine = _one_tree(sign, strike, vol, expiry, 2 * steps + 1, anchor, log_prices)
        for n in range(len(fine)):
            coarse[n] = max(2 * fine[n] - coarse[n], 0.0)
    return coarse


@kernel
def _one_tree(
    sign: float, strike: float, vol: float, expiry: Expiry, steps: int, anchor: float, log_prices: Floats
) -> Floats:
    """The premiums from one tree that has a node at the price `anchor`.

    Far from the strike a Leisen-Reimer tree is lopsided and serves its own root alone, so an anchor more than
    one standard deviation out is moved in to that distance.
    """
    root = math.sqrt(expiry.years)
    deviation = min(max(vol, _LEAST_VOL) * root, _MOST_DEVIATION)
    drift = (expiry.rate - expiry.borrow) * expiry.years
    d2 = min(max((math.log(anchor / strike) + drift) / deviation - deviation / 2, -1.0), 1.0)
    centre = math.log(strike) + (d2 + deviation / 2) * deviation - drift
    chance, share_chance = _peizer_pratt(d2, steps), _peizer_pratt(d2 + deviation, steps)
    down = math.exp(drift / steps) * (1 - share_chance) / (1 - chance)
    spacing = math.log(math.exp(drift / steps) * share_chance / chance / down)

    lowest, highest = extremes(log_prices)
    first = math.floor((lowest - centre) / spacing) - 1
    width = math.floor((highest - centre) / spacing) + 3 - first
    prices = np.empty(width + steps + _BLOCK)
    for j in range(len(prices)):
        prices[j] = exp(centre + spacing * (first + j))
    at_nodes = _roll_back(sign, strike, expiry, steps, prices, down, chance)
    return _cubic(at_nodes, centre + first * spacing, spacing, log_prices)


@kernel
def _peizer_pratt(z: float, steps: int) -> float:
    """The chance of a step up that makes the binomial distribution match N(z) (Peizer and Pratt's second method)."""
    scaled = z / (steps + 1 / 3 + 0.1 / (steps + 1))
    return 0.5 + math.copysign(0.5, z) * math.sqrt(-math.expm1(-scaled * scaled * (steps + 1 / 6)))


@kernel
def _roll_back(
    sign: float, strike: float, expiry: Expiry, steps: int, prices: Floats, down: float, chance: float
) -> Floats:
    """The premium at the first nodes. Node j of step i is at the escrowed price prices[j] down^i.

    Each step back takes max(exercise, exp(-rate dt) (p V_up + (1 - p) V_down)). The last block of prices is spare.
    """
    interval = expiry.years / steps
    weight_up = math.exp(-expiry.rate * interval) * chance
    weight_down = math.exp(-expiry.rate * interval) * (1 - chance)
    american, scale, width = np.empty(len(prices)), sign * down**steps, len(prices) - steps - _BLOCK
    for j in range(len(prices)):
        american[j] = max(scale * prices[j] - sign * strike, 0.0)
    reach = _REACH / 2 + math.log(prices[1] / prices[0]) * math.sqrt(steps) / 4
    european = _mean_payoffs(american, width, steps, chance, reach * math.sqrt(steps) + 2)
    offsets, up, next_choice = _exercise_cash(sign, strike, expiry, steps), 1 / down, steps - 1
    for step in range(steps - 1, -1, -1):
        time, scale, spread = step * interval, scale * up, reach * math.sqrt(step) + 2
        first, last = max(int(step * chance - spread), 0), width + min(int(step * chance + spread), step)
        offset = offsets[step]
        # Unsigned, so that no index is tested for wrapping around.
        for j in range(np.uint64(first), np.uint64(last + (first - last) % _BLOCK)):
            waiting = weight_down * american[j] + weight_up * american[j + np.uint64(1)]
            exercised = scale * prices[j] + offset
            american[j] = exercised if exercised > waiting else waiting
        if step > next_choice:
            continue
        next_choice = -1
        for i in range(len(expiry.dividend_years) - 1, -1, -1):
            due = expiry.dividend_years[i]
            choice = min(max(int(due / interval) - 1, 0), steps - 1)
            if choice < step:
                next_choice = max(next_choice, choice)
            elif choice == step:
                # A call is exercised just before the dividend goes, and a put just after.
                owed = escrow(expiry, due if sign > 0 else due + 1e-12)
                wait = max(due - time, 0.0)
                shares = scale * math.exp(-expiry.borrow * wait)
                cash = sign * (owed - strike) * math.exp(-expiry.rate * wait)
                _add_choice(american[first:last], prices[first:last], shares, cash, math.sqrt(wait / interval))
    for j in range(width):
        american[j] -= math.exp(-expiry.rate * expiry.years) * european[j]
    return american[:width]


@kernel
def _exercise_cash(sign: float, strike: float, expiry: Expiry, steps: int) -> Floats:
    """What exercise pays at each step besides the escrowed price: the dividends to come, less the strike.

    A call's exercise for a dividend within two steps is valued apart, at its exact time.
    """
    cash, interval = np.full(steps, -sign * strike), expiry.years / steps
    ahead, growth = 2 * interval if sign > 0 else 0.0, math.exp(expiry.rate * interval)
    for i, due in enumerate(expiry.dividend_years):
        value = sign * expiry.dividend_amounts[i] * math.exp(-expiry.rate * due)
        for step in range(steps):
            cash[step] += value if due >= step * interval + ahead else 0.0
            value *= growth
    return cash


@kernel
def _mean_payoffs(payoffs: Floats, width: int, steps: int, chance: float, spread: float) -> Floats:
    """The mean payoff from each first node, over the last nodes that lie within `spread` of the likeliest."""
    first, last = max(int(steps * chance - spread), 0), min(int(steps * chance + spread), steps)
    means, weight, total = np.zeros(width), 1.0, 0.0
    for ups in range(first, last + 1):
        for j in range(np.uint64(width)):
            means[j] += weight * payoffs[np.uint64(ups) + j]
        total += weight
        weight *= (steps - ups) * chance / ((ups + 1) * (1 - chance))
    for j in range(width):
        means[j] /= total
    return means


@kernel
def _add_choice(values: Floats, prices: Floats, shares: float, cash: float, root_steps: float) -> None:
    """Add the worth of choosing, a step or two later, to take shares * price + cash instead.

    The gain g from exercise is nearly linear over so short a wait, so the choice is worth
    g N(g / s) + s n(g / s), with s the deviation of g. Testing at the nodes alone would make the price
    depend on where the ex-date and the exercise boundary fall between them.
    """
    count = len(values)
    gain = np.empty(count)
    for j in range(count):
        gain[j] = shares * prices[j] + cash - values[j]
    # Nodes lie two deviations of one step apart.
    spreads = np.empty(count)
    for j in range(1, count - 1):
        spreads[j] = (gain[j + 1] - gain[j - 1]) / 4
    spreads[0], spreads[-1] = (gain[1] - gain[0]) / 2, (gain[-1] - gain[-2]) / 2
    for j in range(count):
        spread = abs(spreads[j]) * root_steps + 1e-300
        values[j] += gain[j] * normal_cdf(gain[j] / spread) + spread * normal_pdf(gain[j] / spread)


@kernel
def _cubic(values: Floats, start: float, spacing: float, points: Floats) -> Floats:
    """Lagrange interpolation on the four evenly spaced nodes around each point, and at least zero."""
    result = np.empty(len(points))
    for n, point in enumerate(points):
        position = (point - start) / spacing
        i = min(max(int(position), 1), len(values) - 3)
        t = position - i
        outer = t * (t - 1) * ((t + 1) * values[i + 2] - (t - 2) * values[i - 1]) / 6
        inner = (t + 1) * (t - 2) * ((t - 1) * values[i] - t * values[i + 1]) / 2
        result[n] = max(outer + inner, 0.0)
    return result


@kernel
def premiums_today(signs: Floats, strikes: Floats, vols: Floats, expiry: Expiry, escrowed: float) -> Floats:
    """The premium of each of an expiry's options at today's escrowed price."""
    result, here = np.zeros(len(signs)), np.full(1, math.log(escrowed))
    for i in range(len(signs)):
        if may_exercise_early(signs[i], expiry) and vols[i] > 0:
            steps = tree_steps(expiry.years, vols[i])
            result[i] = premiums(signs[i], strikes[i], vols[i], expiry, steps, escrowed, here)[0]
    return result
