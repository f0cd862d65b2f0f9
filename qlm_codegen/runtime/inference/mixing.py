"""How well chains have mixed: the split, rank-normalised R-hat and bulk ESS of Vehtari and others (2021)."""

from functools import lru_cache
from statistics import NormalDist

import numpy as np


def mixing(draws: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """R-hat and the effective draws of each parameter, from (chains, draws, parameters).

    R-hat is the worse of that of the draws and that of their distances from the median.
    """
    half = draws.shape[1] // 2
    split = np.concatenate([draws[:, :half], draws[:, -half:]]).transpose(2, 0, 1)
    scores = _scores(split)
    folded = _scores(abs(split - np.median(split, axis=(1, 2), keepdims=True)))
    with np.errstate(all="ignore"):
        rhat = np.sqrt(np.maximum(*(np.divide(*_variances(each)) for each in (scores, folded))))
        ess = np.fmax(scores[0].size / _correlation_time(scores), 1)
    is_still = (split == split[:, :, :1]).all(axis=(1, 2))
    return np.where(is_still, np.inf, rhat), np.where(is_still, 1, ess)


def _scores(chains: np.ndarray) -> np.ndarray:
    """The normal deviates of the ranks, by parameter. Equal draws, as a chain at rest makes, have the same."""
    flat = chains.reshape(len(chains), -1)
    order = flat.argsort(axis=1)
    ranked, places = np.take_along_axis(flat, order, axis=1), np.arange(flat.shape[1])
    steps = np.diff(ranked, axis=1) != 0
    first = np.maximum.accumulate(np.where(np.insert(steps, 0, True, axis=1), places, 0), axis=1)
    last = np.minimum.accumulate(
        np.where(np.insert(steps, len(places) - 1, True, axis=1), places, places[-1])[:, ::-1], axis=1
    )
    scores = np.empty(flat.shape)
    np.put_along_axis(scores, order, _deviates(len(places))[(first + last[:, ::-1]) // 2], axis=1)
    return scores.reshape(chains.shape)


@lru_cache(4)
def _deviates(count: int) -> np.ndarray:
    """With Blom's offsets."""
    return np.array(list(map(NormalDist().inv_cdf, ((np.arange(count) + 0.625) / (count + 0.25)).tolist())))


def _variances(chains: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Of all the draws, and within a chain."""
    length, within = chains.shape[2], chains.var(axis=2, ddof=1).mean(axis=1)
    return within * (length - 1) / length + chains.mean(axis=2).var(axis=1, ddof=1), within


def _correlation_time(chains: np.ndarray) -> np.ndarray:
    """By Geyer's initial monotone sequence. It is at least 1, as a Metropolis chain is never better than chance."""
    length, (whole, within) = chains.shape[2], _variances(chains)
    spectra = np.fft.rfft(chains - chains.mean(axis=2, keepdims=True), 1 << (2 * length - 1).bit_length())
    covariances = np.fft.irfft((spectra.real**2 + spectra.imag**2).mean(axis=1))[:, : length - length % 2] / length
    correlations = 1 - (within[:, None] - covariances) / whole[:, None]
    correlations[:, 0] = 1
    pairs = np.minimum.accumulate(correlations[:, ::2] + correlations[:, 1::2], axis=1)
    return np.maximum(2 * np.maximum(pairs, 0).sum(axis=1) - 1, 1)
