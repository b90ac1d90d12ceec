"""How many realisations of a scenario go into one job. It changes no result."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from epireach.scenarios.planning.plan import Plan

# Work is counted in updates of one compartment in one place, which take some 20 ns each.
_SHORT_JOB, _LONG_JOB = 1e8, 1e9
_OWN_NUMBERS = 3e5  # preparing the model anew for a realisation
_CONTINUOUS_STEPS = 3  # a day of continuous time costs as much as so many steps
_LINKS_PER_UPDATE = 10
_ENOUGH_JOBS, _ROUND = 8, 250


def worthwhile_chunk(plan: "Plan") -> int:
    """Starting a job costs as much as a hundred quick realisations, so those share jobs. It is 0 for slow ones.

    A job of a few seconds is never divided. Longer ones, up to tens of seconds, are made only where enough remain.
    """
    network, question = plan.network, plan.question
    links = (len(network.origin) + len(network.commuting.origin)) * plan.disease.group_count
    steps = question.steps if question.step_days else _CONTINUOUS_STEPS * question.days / plan.clock.step_days
    work = steps * (len(network) * len(plan.disease.compartments) + links / _LINKS_PER_UPDATE)
    work += _OWN_NUMBERS * bool(plan.uncertain)
    share = question.runs * len(question.measures) / _ENOUGH_JOBS
    return int(min(max(share, _SHORT_JOB / work), _LONG_JOB / work) // _ROUND * _ROUND)
