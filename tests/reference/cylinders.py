"""Exact series for a round wire in vacuum, alone or in an endless row, lit from below in TM."""

import numpy as np
from scipy.special import h1vp, hankel1, jv, jvp

ORDERS = np.arange(-14, 15)


def response(size: float, index: complex) -> np.ndarray:
    """The outgoing H_m for an incoming J_m. `size` is k times the radius."""
    inner = jvp(ORDERS, index * size) / (index * jv(ORDERS, index * size))
    return -(jvp(ORDERS, size) - inner * jv(ORDERS, size)) / (
        h1vp(ORDERS, size) - inner * hankel1(ORDERS, size)
    )


def wire_absorption(wavelength: float, radius: float, index: complex) -> float:
    """Over the power that falls on the wire's width."""
    size = 2 * np.pi / wavelength * radius
    waves = response(size, index)
    return float(-2 / size * np.sum(waves.real + abs(waves) ** 2))


def row_powers(
    wavelength: float, radius: float, index: complex, period: float, angle: float
) -> tuple[float, float]:
    """Reflection and transmission, for an angle in degrees. No order may graze."""
    k, tilt = 2 * np.pi / wavelength, np.radians(angle)
    # A smooth window makes the sums over the other wires converge.
    places = np.arange(1, 3000)
    window = np.exp(-30 * (places / 3000) ** 4)
    phases = np.exp(1j * k * np.sin(tilt) * period * places)
    sums = {
        step: np.sum(window * hankel1(step, k * period * places) * ((-1.0) ** step * phases + 1 / phases))
        for step in range(-2 * ORDERS[-1], 2 * ORDERS[-1] + 1)
    }
    coupling = np.array([[sums[m - n] for m in ORDERS] for n in ORDERS])
    root = np.sqrt(response(k * radius, index))
    matrix = np.eye(len(ORDERS)) - root[:, None] * coupling * root
    waves = root * np.linalg.solve(matrix, root * np.exp(1j * ORDERS * tilt))
    powers = [0.0, 0.0]
    for order in range(-20, 21):
        sine = np.sin(tilt) + order * wavelength / period
        for side, way in enumerate((-1, 1) if abs(sine) < 1 else ()):
            cosine = np.sqrt(1 - sine**2)
            amplitude = 2 / (period * k * cosine) * np.sum(waves * (way * cosine - 1j * sine) ** ORDERS)
            powers[side] += abs(amplitude + (order == 0 and way > 0)) ** 2 * cosine / np.cos(tilt)
    return powers[0], powers[1]
