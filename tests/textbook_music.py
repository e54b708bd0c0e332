"""Spatial-smoothing MUSIC as the textbooks give it. It shares no code with the package."""

import numpy as np


def steering(positions, degrees):
    return np.exp(1j * np.pi * np.outer(positions, np.sin(np.radians(degrees))))


def snapshot_covariance(positions, angles, noise, snapshots, coupling_matrix, random):
    """The sample covariance of explicit snapshots, from sources of power 1."""

    def gaussian(rows):
        shape = (rows, snapshots)
        return (random.normal(size=shape) + 1j * random.normal(size=shape)) / np.sqrt(2)

    received = coupling_matrix @ steering(positions, angles) @ gaussian(len(angles))
    received += np.sqrt(noise) * gaussian(len(positions))
    return received @ received.conj().T / snapshots


class TextbookMusic:
    """The grid's steering vectors are made once, so a timed trial does not pay for them."""

    def __init__(self, positions, sources, points=18_000):
        self.differences = np.subtract.outer(positions, positions)
        self.last = 0
        while self.last + 1 in self.differences:
            self.last += 1
        self.sources = sources
        self.grid = np.linspace(-90, 90, points, endpoint=False)
        self.manifold = steering(np.arange(self.last + 1), self.grid)

    def spectrum(self, covariance):
        size = self.last + 1
        lags = range(-self.last, size)
        virtual = np.array([covariance[self.differences == lag].mean() for lag in lags])
        subarrays = np.column_stack([virtual[first : first + size] for first in range(size)])
        smoothed = subarrays @ subarrays.conj().T / size
        noise_subspace = np.linalg.eigh(smoothed)[1][:, : size - self.sources]
        return 1 / (np.abs(noise_subspace.conj().T @ self.manifold) ** 2).sum(axis=0)

    def estimate(self, covariance):
        spectrum = self.spectrum(covariance)
        tops = np.flatnonzero(
            (spectrum > np.roll(spectrum, 1)) & (spectrum >= np.roll(spectrum, -1))
        )
        return np.sort(self.grid[tops[np.argsort(spectrum[tops])[-self.sources :]]])
