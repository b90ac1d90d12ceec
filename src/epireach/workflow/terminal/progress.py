"""How far a run has come, and how long the rest may take."""

import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from statistics import mean, median_low


@dataclass
class _Running:
    rule: str
    logs: list[str]
    since: float
    share: float = 0.0  # that the job has said is done
    said_at: float = 0.0
    compiles: bool = False  # then its time says nothing of other jobs'


class Progress:
    def __init__(self, rules: Iterable[str], slots: int, clock: Callable[[], float] = time.monotonic) -> None:
        """`rules` has the rule of each job, and `slots` is how many jobs can run at once."""
        self._waiting, self._slots, self._clock = Counter(rules), slots, clock
        self._running: dict[int, _Running] = {}
        self._seconds: dict[str, list[float]] = defaultdict(list)
        self.total, self.done = self._waiting.total(), 0

    def start(self, job: int, rule: str, logs: list[str]) -> None:
        if job not in self._running:  # else it is tried again
            self._waiting[rule] -= 1
        self._running[job] = _Running(rule, logs, self._clock())

    def advance(self, log: str, share: float) -> None:
        for job in self._running.values():
            if log in job.logs:
                job.share, job.said_at = share, self._clock()

    def note_compiling(self, log: str) -> None:
        for job in self._running.values():
            job.compiles |= log in job.logs

    def finish(self, job: int) -> None:
        self.done += 1
        if (running := self._running.pop(job, None)) and not running.compiles:
            self._seconds[running.rule].append(self._clock() - running.since)

    @property
    def share(self) -> float:
        return min((self.done + sum(job.share for job in self._running.values())) / max(self.total, 1), 1)

    @property
    def rules(self) -> list[str]:
        return list(dict.fromkeys(job.rule + " (compiles)" * job.compiles for job in self._running.values()))

    def seconds_left(self) -> float | None:
        """A job takes as long as the others of its rule; one of an untried rule, as long as the average job."""
        timed = {key: job for key, job in self._running.items() if job.share and not job.compiles}
        paces = {key: (job.said_at - job.since) / job.share for key, job in timed.items()}
        if not (known := [seconds for rule in self._seconds.values() for seconds in rule] or [*paces.values()]):
            return None
        usual = {self._running[key].rule: seconds for key, seconds in paces.items()}
        usual |= {rule: median_low(seconds) for rule, seconds in self._seconds.items()}
        average, running = mean(known), []
        for key, job in self._running.items():
            spent, expected = self._clock() - job.since, paces.get(key, usual.get(job.rule, average))
            overdue = spent * (1 - job.share) / job.share if job.share else spent / 4
            running.append(max(expected - spent, 0 if key in paces else overdue))
        waiting = sum(count * usual.get(rule, average) for rule, count in self._waiting.items() if count > 0)
        return max([(waiting + sum(running)) / self._slots, *running])

    def __str__(self) -> str:
        count = f"{self.done:,} of {self.total:,} jobs done"
        if (left := self.seconds_left()) is None:
            return count
        amount = f"{left / 3600:.1f} h" if left >= 5400 else f"{left / 60:.0f} min"
        return f"{count}, about {amount if left >= 90 else f'{5 * (left // 5 + 1):.0f} s'} left"
