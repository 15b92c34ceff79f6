"""Ways to count dual-PRF outliers that share nothing with their repair."""

import numpy as np


def apart_m_s(one, other, nyquist_m_s):
    return np.abs((one - other + nyquist_m_s) % (2 * nyquist_m_s) - nyquist_m_s)


def jumps(velocity_m_s, nyquist_m_s, least_m_s):
    """Pairs of touching gates that differ by more than any smooth wind would."""
    sides = (velocity_m_s[1:], velocity_m_s[:-1]), (velocity_m_s[:, 1:], velocity_m_s[:, :-1])
    return sum(int((apart_m_s(*pair, nyquist_m_s) > least_m_s).sum()) for pair in sides)


def against_other_sweeps(velocity_m_s, others_m_s, nyquist_m_s, least_m_s):
    """Gates that are far from a speed on which most of the other elevations, as measured, agree.

    The repair sees one sweep at a time, so it cannot have played to this count. Two witnesses are too few:
    outliers crowd into the same places at every elevation, and there they often agree.
    """
    backers = (apart_m_s(others_m_s[:, None], others_m_s, nyquist_m_s) < 3).sum(axis=0)
    agreed_m_s = np.take_along_axis(others_m_s, backers.argmax(axis=0)[None], axis=0)[0]
    witnessed = backers.max(axis=0) > len(others_m_s) / 2
    return int((witnessed & (apart_m_s(velocity_m_s, agreed_m_s, nyquist_m_s) > least_m_s)).sum())


def on_rays_of(velocity, other):
    """Another sweep's measured velocity, by nearest azimuth."""
    turn_deg = (velocity.azimuth_deg[:, None] - other.azimuth_deg + 180) % 360 - 180
    return other.measured_m_s[np.abs(turn_deg).argmin(axis=1)]


def outliers_of_volume(velocities, field):
    """Both counts, for `measured_m_s` or `repaired_m_s`."""
    limits = velocities[0].folding.nyquist_m_s, velocities[0].folding.of_prfs_m_s[1]
    counts = np.zeros(2, int)
    for each in velocities:
        others_m_s = np.array([on_rays_of(each, other) for other in velocities if other is not each])
        values_m_s = getattr(each, field)
        counts += jumps(values_m_s, *limits), against_other_sweeps(values_m_s, others_m_s, *limits)
    return counts
