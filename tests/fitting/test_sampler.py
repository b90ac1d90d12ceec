"""The parts of fitting that know no epidemic, against known answers."""

import json

import numpy as np
import pytest
from scipy import stats

from epireach.cli import main
from epireach.config.uncertain import Uncertain
from epireach.fitting.exports import cases_at_source
from epireach.fitting.noise import draw_counts, log_likelihood
from epireach.fitting.sampling import converge, diagnose, first_chain
from epireach.fitting.scores import LEVELS, weighted_interval_score
from epireach.fitting.target import CHAINS, Evaluation, TooNoisyError
from epireach.fitting.tuning import tune
from epireach.scenarios.fit.priors import Priors
from tests.support import assert_mean


class Known(Priors):
    """Its estimate of the likelihood is unbiased, with a variance of `noise` over the particles in the logarithm."""

    def __init__(self, numbers, log_likelihood, noise=0.0):
        super().__init__({(name,): Uncertain(**keys) for name, keys in numbers.items()}, False)
        self.log_likelihood, self.noise, self.most_particles = log_likelihood, noise, 2000 * bool(noise)

    def budget(self, particles):
        return 40_000

    def evaluate(self, point, particles, rng):
        variance = self.noise / max(particles, 1)
        return Evaluation(self.log_likelihood(*self.values(point).values()) + rng.normal(-variance / 2, variance**0.5))


def sample(target, wanted=1000):
    tuning = tune(target, np.random.default_rng(1), str)
    draws = converge(
        target, tuning, [first_chain(target, tuning, wanted, 1, n, str) for n in range(CHAINS)], wanted, 1, str
    )
    assert draws.r_hat.max() < 1.01 and draws.effective.min() >= wanted
    return np.array([[*target.values(point).values()] for point in draws.points]).T, draws, tuning


def assert_drawn_from(values, distribution, effective):
    levels = np.array([0.05, 0.25, 0.5, 0.75, 0.95])
    shares = (distribution.cdf(values)[:, None] < levels).mean(axis=0)
    assert (np.abs(shares - levels) < 4.5 * np.sqrt(levels * (1 - levels) / effective)).all()


def test_an_edge_a_flat_direction_and_a_log_normal_prior():
    numbers = {"edge": {"between": [0, 1]}, "flat": {"between": [1, 100]}, "other": {"mean": 2, "sd": 1}}
    (edge, flat, other), draws, _ = sample(Known(numbers, lambda edge, *_: -300 * edge))
    variance = np.log(1.25)
    assert_drawn_from(edge, stats.expon(scale=1 / 300), draws.effective[0])
    assert_drawn_from(flat, stats.uniform(1, 99), draws.effective[1])
    assert_drawn_from(other, stats.lognorm(variance**0.5, scale=2 * np.exp(-variance / 2)), draws.effective[2])


def test_a_narrow_curved_ridge():
    numbers = {"x": {"between": [0, 1]}, "y": {"between": [0, 1]}}
    (x, y), draws, _ = sample(Known(numbers, lambda x, y: -(((y - 0.1 - 3 * (x - 0.5) ** 2) / 0.002) ** 2) / 2))
    assert_drawn_from(x, stats.uniform(), draws.effective[0])
    assert_drawn_from(y - 3 * (x - 0.5) ** 2, stats.norm(0.1, 0.002), draws.effective.min())


def test_two_modes_get_their_shares():
    def log_likelihood(x):
        return np.logaddexp(-(((x - 0.2) / 0.01) ** 2) / 2, np.log(3) - ((x - 0.7) / 0.01) ** 2 / 2)

    (x,), draws, _ = sample(Known({"x": {"between": [0, 1]}}, log_likelihood))
    assert (x > 0.5).mean() == pytest.approx(0.75, abs=4.5 * np.sqrt(0.75 * 0.25 / draws.effective[0]))


def test_a_noisy_estimate_gets_its_particles_and_the_exact_posterior():
    (x,), draws, tuning = sample(Known({"x": {"between": [1, 9]}}, lambda x: -((x - 4) ** 2) / 0.02, noise=400))
    assert 150 < tuning.particles < 1200
    assert_drawn_from(x, stats.norm(4, 0.1), draws.effective[0])


def test_a_hopeless_estimate_is_given_up():
    with pytest.raises(TooNoisyError):
        sample(Known({"x": {"between": [1, 9]}}, lambda x: -x, noise=1e5))


def test_chains_that_stand_still_have_not_converged():
    r_hat, effective = diagnose(np.ones((4, 100, 1)))
    assert r_hat[0] > 1.01 and effective[0] < 10


@pytest.mark.parametrize("dispersion", [None, 0.7, 1e5])
def test_the_noise_is_scipys(dispersion):
    counts, means = np.array([0.0, 3, 250, 0]), np.array([0.5, 4, 200, 0])
    theirs = stats.nbinom(dispersion, dispersion / (dispersion + means)) if dispersion else stats.poisson(means)
    assert log_likelihood(counts, means, dispersion) == pytest.approx(theirs.logpmf(counts).sum())
    assert log_likelihood(counts + 1, means, dispersion) == -np.inf
    drawn = draw_counts(np.random.default_rng(1), np.full(20_000, 4.0), dispersion)
    assert_mean((drawn - 4) ** 2, theirs.var()[1])


def test_the_score_is_that_of_scoringrules():
    import scoringrules

    counts = np.array([0.0, 9, 30])
    quantiles = stats.gamma(3, scale=4).ppf(LEVELS)[:, None] * np.ones(3)
    # Each interval's own score comes from the library, and the weights from Bracher et al. (2021).
    alphas = 2 * LEVELS[:11]
    scores = scoringrules.interval_score(counts, quantiles[:11].T, quantiles[:11:-1].T, alphas, backend="numpy")
    theirs = (np.abs(counts - quantiles[11]) / 2 + scores @ alphas / 2) / 11.5
    assert weighted_interval_score(counts, quantiles) == pytest.approx(theirs)
    assert weighted_interval_score(counts, np.full((23, 3), 9.0)) == pytest.approx([9, 0, 21])


def outbreak_size(capsys, *flags):
    main(["outbreak-size", "--window-days", "10", "--format", "json", *map(str, flags)])
    return json.loads(capsys.readouterr().out)


def test_wuhan(capsys):
    found = outbreak_size(capsys, "--origin", "Wuhan", "--exported", 3, "--travellers", 3301, "--population", "19e6")
    assert [found[key] for key in ("cases", "low", "high")] == pytest.approx([1730, 430, 4470], rel=0.003)


def test_no_exported_case_gives_an_upper_bound():
    assert cases_at_source(0, 0.001) == pytest.approx((0, 0, 1920), rel=0.001)
    assert cases_at_source(1, 0.9).low == 1


def test_only_travellers_abroad_count(tmp_path, capsys):
    (tmp_path / "p.csv").write_text("id,population,country\nA,100000,FR\nB,50000,France\nC,50000,DE\n")
    (tmp_path / "f.csv").write_text("origin,destination,travellers\nA,B,900\nB,A,900\nA,C,100\nC,A,100\n")
    flags = "--places", tmp_path / "p.csv", "--flows", tmp_path / "f.csv", "--exported", 2
    assert outbreak_size(capsys, *flags, "--origin", "A")["cases"] == pytest.approx(200)
    with pytest.raises(SystemExit, match=r"Nobody travels abroad from B.*--travellers"):
        outbreak_size(capsys, *flags, "--origin", "B")
    with pytest.raises(SystemExit, match="no chance between 0 and 1"):
        outbreak_size(capsys, *flags, "--origin", "A", "--population", 500)
