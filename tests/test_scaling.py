import numpy as np
import pytest
import sympy as sp

import patlib as pat


def test_without_homophily_the_cluster_is_a_gaussian():
    cluster = pat.scaling.cluster(0)
    gaussian = np.exp(-(cluster.z**2) / 2) / np.sqrt(2 * np.pi)
    np.testing.assert_allclose(cluster.density, gaussian, atol=1e-8)


@pytest.mark.parametrize("strength", [0.2, 0.7, 0.95])
def test_the_cluster_has_no_flux_in_the_integral_equation(strength):
    cluster = pat.scaling.cluster(strength)
    z, g = cluster.z, cluster.density
    offset = z - z[:, None]
    heard = np.exp(-strength * abs(offset)) * g * (z[1] - z[0])
    drift, diffusion = (heard * offset).sum(axis=1), heard.sum(axis=1)
    flux = drift * g - np.gradient(diffusion * g, z)
    assert abs(flux).max() < 2e-4 * abs(drift * g).max()


def test_the_rate_equations_tend_to_the_cluster():
    sizes = np.array([100, 200, 400])
    variances = [4 * M * pat.stationary(pat.Model(M, np.sqrt(M))).variance for M in sizes]
    limit = np.polyval(np.polyfit(sizes**-0.5, variances, 2), 0)
    assert limit == pytest.approx(pat.scaling.cluster(0.5).variance, rel=2e-3)


def test_near_the_critical_value_the_cluster_is_a_cubed_cosine():
    # Expanding in gradients gives g = cos(z sqrt(1 / strength² - 1) / 3)³, with this variance.
    expected = (9 * np.pi**2 / 4 - 20) / (1 / 0.999**2 - 1)
    assert pat.scaling.cluster(0.999).variance == pytest.approx(expected, rel=2e-3)


def test_the_transform_in_the_proof_of_the_critical_value():
    r, k, s = sp.symbols("r k s", positive=True)
    transform = 2 * sp.laplace_transform((2 - r**2) * sp.cos(k * r), r, s, noconds=True)
    printed = 4 * s * ((s**2 + k**2) ** 2 - s**2 + 3 * k**2) / (s**2 + k**2) ** 3
    assert sp.simplify(transform - printed) == 0


def test_beyond_the_critical_value_there_is_no_cluster():
    with pytest.raises(ValueError, match="pat.stationary"):
        pat.scaling.cluster(1)
