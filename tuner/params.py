"""The constants of the search that are choices. Limits of arithmetic and of caches stay in their modules."""

from dataclasses import dataclass

SEARCH_VERSION = 2
"""Rises with every change that makes a seeded tuning ask for other runs."""


@dataclass(frozen=True, kw_only=True)
class SearchParams:
    """How a tuning searches. A share is one of the search's runs, unless it says otherwise."""

    # Waves
    opening_share: float = 0.12
    """The first runs spread over the space, and wait for no result."""
    largest_opening: int = 300
    narrowest_heat: int = 4
    widest_heat: int = 12
    deep_heats: int = 3
    """The least number of heats in a wave, once its configurations get that many cases each."""
    most_in_wave: int = 72
    most_ahead: int = 240
    """The most runs that may still be under way when a wave is planned."""
    survivor_share: float = 0.25
    """The share of a wave's places that go to configurations which have run before."""
    most_survivors: int = 4
    late_share: float = 0.6
    """After this share, the search counts as late."""
    idle_waves: int = 5
    """The search ends after this many waves in a row with nothing new to run, as in a small space."""
    attempts: int = 8
    """How often a sampler is asked for one place in a wave, before a random configuration takes it."""

    # Budgets of time
    growth: int = 40
    """Waves are sized for at most this many times the runs whose time is known."""
    few_instances: int = 30
    caution_factor: int = 10
    """Until `few_instances` are known, waves are sized for this many times fewer runs."""
    slack: float = 2.0
    """With capping, a run may take at least this many times as long as the pacemakers did."""
    slack_deviations: float = 2.2
    """It may also take so many standard deviations longer, on a log scale."""
    first_deviation: float = 0.5
    slack_runs: int = 100
    """That deviation is assumed at first, and then estimated from so many of the latest runs."""
    pacemakers: int = 3
    """How many of the latest pacemakers on an instance set its bound."""

    # Pruning
    stop_margin: float = 1.3
    """A trial is stopped when it trails the leader by this many standard deviations."""
    most_racing: int = 12

    # The final race
    final_share: float = 0.15
    """The most of the whole budget that it takes."""
    final_factor: float = 1.2
    """Its share is this factor over the cube root of the budget."""
    looks: tuple[float, ...] = (0.25, 0.5)
    """After these shares of its cases, the finalists that are clearly behind leave it."""
    first_look: int = 6
    """Nobody leaves after fewer cases."""
    drop_level: float = 0.01
    """The one-sided level of the paired t test by which a finalist other than the default leaves."""
    look_risk: float = 0.1
    """The share of the risk in the interval against the default that each look uses up."""
    tie_errors: float = 1.0
    """Among finalists within so many standard errors of the best, the surrogate decides."""
    check_share: float = 0.05
    cheap_check: int = 40
    """Unless runs fail, the winner's check may take that share of the budget, or else so many runs."""
    dominant: float = 2
    """An instance with this many times its even share of the search is never left out of it."""
    first_hazards: int = 3
    """It starts on so many of the instances with failures. The winner's check has the others."""
    near_equals: int = 5
    """With no room for it, the one that has met most instances wins, of at least so many leaders."""

    # Instances
    even_share: float = 0.4
    """For the goal "mean", this share of the cases goes to all instances alike, and the rest by scale."""
    suspect_share: float = 0.25
    """Instances on which runs often fail get at least this share of the cases."""
    probe_share: float = 0.05
    """The most that goes to looking for something that works on instances where nothing has."""

    # The surrogate
    window: int = 800
    """It is fitted to the runs of so many of the latest configurations."""
    linear_shares: tuple[float, float] = (0.7, 0.97)
    """For the goal "mean", the share of the gaps that count in full: early in the search, and late."""
    scale_doubt: float = 1.5
    """The variance of the logarithm of an instance's scale, if one gap is all that is known of it."""
    prior: tuple[float, ...] = (0.3, 0.1, 0.03, 1.5, 0.003, 0.05, 1.0)
    """The variances of the smooth, rough, trend, pair and private parts and of noise; the axes' weight."""
    prior_spread: float = 1.1
    """The standard deviation of their logarithms."""
    steps_from_prior: int = 12
    """The steps of a first fit of the hyperparameters. Later fits go on from there, in fewer."""
    warp: float = 0.5
    """How far the ends of a range are stretched, from 0 for not at all to 1 for an arcsine."""
    stride: float = 0.25

    # Proposals
    few_dimensions: int = 8
    """In a space with more, what serves to explore is scaled down by its `narrowness`."""
    thompson_share: float = 0.65
    """The share of the proposals that come from Thompson sampling, and not from the cloud."""
    cloud_costs: tuple[float, float] = (0.8, 2.0)
    """By how many times a run's noise the cloud is to trail the centre: in a narrow space, and at most."""
    optimism: float = 0.3
    """The standard deviations by which the cloud favours what is uncertain."""
    caution: float = 0.4
    """The standard deviations that count against a move of the centre."""
    final_cautions: tuple[float, ...] = (0.2, 0.8)
    """The same for each optimum that enters the final race."""
    edge_risks: tuple[float, float] = (1.0, 3.0)
    """The cost of a value at an end, in standard errors of all runs' mean: in a narrow space, and at most."""
    end_share: float = 0.7
    """The chance that a number next to an end of its range is put on that end, outside the cloud."""
    end_mass: float = 0.25
    """In the cloud, each end weighs as much as this share of its range."""
    climbs: int = 3
    pair_moves: int = 400
    """So many changes of two categorical axes at once are drawn, to choose from."""
    pair_share: float = 0.3
    """The weight of such proposals, beside that of 1 for the other two kinds together."""
    candidates: int = 240
    """Thompson sampling chooses among so many rows."""
    random_share: float = 0.3
    """The share of those that are drawn from anywhere. The others lie near the best `parents`."""
    parents: int = 8
    idle_share: float = 0.1
    """An axis is idle while its weight in the surrogate is below this share of the largest."""

    # Plain Optuna studies
    startup_trials: int = 10
    """So many first trials are random."""
    most_modelled: int = 200
    """Of more trials than this, half as many of the best and of the latest are used."""
    least_cases: int = 2
    """No trial is stopped before it has shared so many cases with the leader."""

    def narrowness(self, dimensions: int) -> float:
        """1 for a space with few `dimensions`, and less for a wide one, where bold moves spoil each other."""
        return min(1, self.few_dimensions / max(dimensions, 1))


DEFAULT_PARAMS = SearchParams()
