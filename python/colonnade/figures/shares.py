"""Bar charts of single figures: where the power went, the diffraction orders, and each case's objective."""

from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .._files import Json
from . import wording
from .canvas import BLUE, GREY, ORANGE, Plate, legend_above, subplots
from .case import Case

# A coupler's target, and the channel that it is a part of.
TARGETS = {"gaussian_overlap": ("beam", "radiated"), "mode_overlap": ("mode", "guided")}
# More bars than this across a figure leave no room for a label on each.
MAX_LABELS = 13
MAX_NAMED_CASES = 24
SIDE_COLORS = {"above": BLUE, "below": ORANGE}


def power(case: Case) -> Iterator[Plate]:
    parts = case.outcome.get("power", {})
    if "up" not in parts:  # The shares have no meaning, and were left out.
        return
    channels = case.run.geometry.channels
    shares = {name: parts[key] for key, name in channels.items() if parts.get(key) is not None}
    colors, labels = [BLUE] * len(shares), [_percent(share) for share in shares.values()]
    caption = "Each channel is computed on its own"
    caption += f", and they add up to {100 * parts['total']:.2f}%." if parts.get("total") is not None else "."
    if (objective := wording.objective_type(case.settings)) in TARGETS and case.figure is not None:
        target, channel = TARGETS[objective]
        shares = {f"In the target {target}": case.figure} | shares
        colors.insert(0, ORANGE)
        labels.insert(0, f"{_percent(case.figure)} ({wording.decibels(case.figure)})")
        caption += f" The target {target} is a part of the {channel} power."
    figure, axes = subplots(0.8 + 0.3 * len(shares))
    _draw_bars(axes, list(shares), [100 * share for share in shares.values()], labels, colors)
    axes.set_xlabel("Power (% of the incident)")
    yield Plate("power", "Where the power went", caption, figure)


def orders(case: Case) -> Iterator[Plate]:
    listed = case.outcome.get("orders")
    if not listed:
        return
    total = sum(order["efficiency"] for order in listed)
    caption = f"The orders that travel. Together they carry {100 * total:.2f}% of the incident power."
    if isinstance(listed[0]["order"], list):
        caption += f" These are the strongest {MAX_LABELS}." * (len(listed) > MAX_LABELS)
        yield Plate("orders", "Diffraction orders", caption, _strongest_orders(listed))
    else:
        yield Plate("orders", "Diffraction orders", caption, _orders_in_line(listed))


def _strongest_orders(listed: list[Json]) -> Figure:
    shown = sorted(listed, key=lambda order: -order["efficiency"])[:MAX_LABELS]
    figure, axes = subplots(0.8 + 0.3 * len(shown))
    names, shares = (
        [f"{order['order']} {order['side']}" for order in shown],
        [order["efficiency"] for order in shown],
    )
    colors = [SIDE_COLORS[order["side"]] for order in shown]
    _draw_bars(axes, names, [100 * share for share in shares], list(map(_percent, shares)), colors)
    axes.set_xlabel("Efficiency (% of the incident)")
    return figure


def _orders_in_line(listed: list[Json]) -> Figure:
    figure, axes = subplots(3.0)
    numbers = [order["order"] for order in listed]
    sides = [side for side in SIDE_COLORS if any(order["side"] == side for order in listed)]
    width = 0.8 / len(sides)
    for i, side in enumerate(sides):
        ours = [order for order in listed if order["side"] == side]
        places = [order["order"] + (i + 0.5) * width - 0.4 for order in ours]
        heights = [100 * order["efficiency"] for order in ours]
        bars = axes.bar(places, heights, width, color=SIDE_COLORS[side], label=f"leaves {side}")
        if np.ptp(numbers) < MAX_LABELS:
            axes.bar_label(bars, fmt="%.1f", padding=2, fontsize=8)
    axes.xaxis.set_major_locator(MaxNLocator(MAX_LABELS + 2, integer=True, min_n_ticks=1))
    axes.margins(y=0.12)
    axes.set(xlabel="Order (m)", ylabel="Efficiency (% of the incident)")
    axes.set_xlim(min(numbers) - 0.7, max(numbers) + 0.7)
    legend_above(axes)
    return figure


def case_figures(cases: Sequence[Case]) -> Iterator[Plate]:
    scored = [(case, case.figure) for case in cases if case.figure is not None]
    if len(scored) < 2:
        return
    values = [value for _, value in scored]
    colors = [BLUE if case.settings.get("weight", 1) > 0 else GREY for case, _ in scored]
    named = len(scored) <= MAX_NAMED_CASES
    figure, axes = subplots(0.8 + 0.3 * len(scored) if named else 3.0)
    label = wording.label_of(cases[0].run.cases)
    if named:
        labels = [wording.figure_text(value, [case.settings]) for case, value in scored]
        _draw_bars(axes, [f"{case.number}: {case.light}" for case, _ in scored], values, labels, colors)
        axes.set_xlabel(label)
    else:
        axes.scatter([case.number for case, _ in scored], values, s=10, c=colors)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.set(xlabel="Case (number)", ylabel=label)
    caption = "Each case's objective" + (", as verified." if scored[0][0].verified is not None else ".")
    if GREY in colors:
        caption += " Grey cases have no weight, and were only measured."
    yield Plate("case-objectives", "The cases", caption, figure)


def _percent(share: float) -> str:
    return wording.fixed(100 * share, 1).replace("-", "−") + "%"


def _draw_bars(
    axes: Axes, names: list[str], values: list[float], labels: list[str], colors: list[str]
) -> None:
    """Every label stands at the right, since at the left of a negative bar it would cover the bar's name."""
    axes.barh(names, values, color=colors)
    for row, (value, label) in enumerate(zip(values, labels, strict=True)):
        axes.annotate(label, (max(value, 0), row), xytext=(3, 0), textcoords="offset points", va="center")
    axes.invert_yaxis()
    low, high = min(0, *values), max(0, *values)
    axes.set_xlim(low, high + 0.2 * (high - low or 1))
