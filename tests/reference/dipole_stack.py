"""A point dipole's power in a stack, over that in its own layer's material, by Sommerfeld's integral."""

import numpy as np
from scipy.integrate import quad


def _across(permittivity, s):
    root = np.sqrt(complex(permittivity) - s * s)
    return -root if root.imag < 0 else root


def _reflection(layers, thicknesses, s, tm):
    """Of Ez or Hz, seen from the first of the layers. The thicknesses, of those between the ends, are in radians."""
    if len(layers) == 1:
        return 0
    first, second = (_across(eps, s) / (eps if tm else 1) for eps in layers[:2])
    face = (first - second) / (first + second)
    if len(layers) == 2:
        return face
    echo = _reflection(layers[1:], thicknesses[1:], s, tm) * np.exp(
        2j * _across(layers[1], s) * thicknesses[0]
    )
    return (face + echo) / (1 + face * echo)


def purcell(layers, faces, y, wavelength, upright):
    """`layers` are permittivities from the bottom, and `faces` the heights between them."""
    k, own = 2 * np.pi / wavelength, int(np.searchsorted(faces, y))
    gaps, eps = k * np.diff(faces), layers[own]

    def density(s):
        q = _across(eps, s)

        def echoes(tm):
            up = down = 0
            if own < len(faces):
                up = _reflection(layers[own:], gaps[own:], s, tm) * np.exp(2j * q * k * (faces[own] - y))
            if own > 0:
                down = _reflection(layers[own::-1], gaps[: own - 1][::-1], s, tm)
                down *= np.exp(2j * q * k * (y - faces[own - 1]))
            return up, down

        def gain(tm, sign):
            up, down = echoes(tm)
            return (1 + sign * up) * (1 + sign * down) / (1 - up * down) - 1

        if upright:
            return 1.5 * s**3 / q * gain(True, 1) / eps**1.5
        return 0.75 * s / q * (gain(False, 1) + q * q / eps * gain(True, -1)) / eps**0.5

    # The path passes under the poles of the guided modes.
    turn = 1.5 + max(np.sqrt(complex(each)).real for each in layers)
    bend = quad(
        lambda t: (
            (
                density(t - 0.2j * np.sin(np.pi * t / turn))
                * (1 - 0.2j * np.pi / turn * np.cos(np.pi * t / turn))
            ).real
        ),
        0,
        turn,
        limit=400,
    )
    return 1 + bend[0] + quad(lambda s: density(s).real, turn, np.inf, limit=400)[0]
