"""The linear spin and ten-moment equations in Hermite polynomials, to check the paper's numbers by.

It shares nothing with the program: no grid, no time step. With ξ_i = ω_i x_i / √T the density is
the Gaussian e^(-ξ²/2), under which the derivative is the lowering operator a_i, and -∂_i(n f)/n is
its adjoint. With v = w / √T, θ in units of T, and ν = e^(-ξ²/2) / τ(0):

    ∂t P    = Σ_i ω_i a_i† v_i
    ∂t v_i  = -ω_i a_i P + Σ_j ω_j a_j† θ_ij - ν v_i
    ∂t θ_ij = -(ω_i a_i v_j + ω_j a_j v_i) - ν θ_ij        (ten moments; else θ = 0)
"""
from itertools import combinations_with_replacement, product

import numpy as np
from numpy.polynomial.hermite_e import hermegauss, hermevander
from scipy.linalg import eig, lu_factor, lu_solve
from scipy.special import factorial


def polynomials(xi, degree):
    """Orthonormal under the Gaussian; the last index is the degree."""
    return hermevander(xi, degree) / np.sqrt(factorial(np.arange(degree + 1)))


class Dipole:
    """The decay of P = ξ_z / (1 + ξ²/2). A field is named by its indices: (), (i,) or (i, j)."""

    def __init__(self, trap, tau, longest, degree, ten_moments=False):
        """For times up to about `longest`, in polynomials up to `degree`."""
        self.omega, self.longest, self.degree = (1, 1, trap), longest, degree
        xi, weights = hermegauss(100)
        self.xi, self.weights = xi, weights / weights.sum()
        self.at_nodes = polynomials(xi, degree + 1)
        names = [name for rank in range(3 if ten_moments else 2)
                 for name in combinations_with_replacement(range(3), rank)]
        self.bases = {name: self._basis(name) for name in names}
        ends = np.cumsum([len(basis) for basis in self.bases.values()])
        self.part = dict(zip(names, map(slice, [0, *ends], ends)))
        self._reduce(self._equations(ends[-1], tau), self._start(ends[-1]), 10 / longest)

    def _basis(self, name):
        """P is odd in z and even in x and y, and each index of a field turns one parity."""
        parity = [(name.count(axis) + (axis == 2)) % 2 for axis in range(3)]
        highest = self.degree + (len(name) == 1)
        return np.array([k for k in product(*(range(p, highest + 1, 2) for p in parity))
                         if sum(k) <= highest])

    def _lowering(self, axis, to, of):
        lowered = self.bases[of] - np.eye(3, dtype=int)[axis]
        same = (self.bases[to][:, None] == lowered[None]).all(axis=2)
        return self.omega[axis] * same * np.sqrt(self.bases[of][:, axis])

    def _equations(self, size, tau):
        """θ is scaled so that streaming is antisymmetric: θ_ii by 1/√2."""
        matrix = np.zeros((size, size))
        overlap = (self.at_nodes.T * self.weights * np.exp(-self.xi ** 2 / 2)) @ self.at_nodes
        for name, basis in self.bases.items():
            for axis in set(name):
                rest = list(name)
                rest.remove(axis)
                block = np.sqrt(name.count(axis)) * self._lowering(axis, name, tuple(rest))
                matrix[self.part[name], self.part[tuple(rest)]] -= block
                matrix[self.part[tuple(rest)], self.part[name]] += block.T
            if name:
                matrix[self.part[name], self.part[name]] -= np.prod(
                    [overlap[np.ix_(k, k)] for k in basis.T], axis=0) / tau
        return matrix

    def _start(self, size):
        x, y, z = np.meshgrid(*[self.xi] * 3, indexing="ij", sparse=True)
        project = self.at_nodes * self.weights[:, None]
        cube = np.einsum("xyz,xi,yj,zk->ijk", z / (1 + (x * x + y * y + z * z) / 2),
                         project, project, project, optimize=True)
        start = np.zeros(size)
        start[self.part[()]] = cube[tuple(self.bases[()].T)]
        return start

    def _reduce(self, matrix, start, shift, steps=160):
        """Onto the Krylov space of (shift - matrix)⁻¹, where the exponential is exact."""
        factors = lu_factor(shift * np.eye(len(start)) - matrix)
        space = np.zeros((steps, len(start)))
        space[0] = start / np.linalg.norm(start)
        for step in range(1, steps):
            new = lu_solve(factors, space[step - 1], check_finite=False)
            for _ in range(2):
                new -= (space @ new) @ space
            space[step] = new / np.linalg.norm(new)
        self.exponents, vectors = eig(space @ matrix @ space.T)
        self.modes = space.T @ vectors * np.linalg.solve(vectors, space @ start)

    def left(self, t):
        """d_z(t) / d_z(0), the coefficient of ξ_z in P."""
        return (np.exp(np.outer(t, self.exponents)) @ self.modes[0] / self.modes[0].sum()).real

    def rate(self, opens, closes):
        t = opens + (closes - opens) * (np.arange(1000) + 0.5) / 1000
        return -np.polyfit(t, np.log(self.left(t)), 1)[0]

    def whole_rate(self):
        """While d_z falls from 0.8 to 0.2 of its start."""
        t = np.linspace(0, self.longest, 4000)
        left = self.left(t)
        end = np.argmax(left < 0.2) + 1
        assert end > 100
        return self.rate(*np.interp([-0.8, -0.2], -left[:end], t[:end]))

    def velocity_across(self, xi, t):
        """v_z along the x axis."""
        part, (i, j, k) = self.part[(2,)], self.bases[(2,)].T
        centre = polynomials(np.zeros(1), self.degree + 1)[0]
        state = (self.modes[part] @ np.exp(self.exponents * t)).real
        return polynomials(xi, self.degree + 1)[:, i] @ (state * centre[j] * centre[k])
