"""`make chaos`: every fault in turn, and the delay that each adds. See docs/resilience.md.

Its name keeps it out of `make test`. It fails on a wrong outcome, never on a delay.
"""

import os
from contextlib import closing
from statistics import median

import pytest

from forewave.bus.messages.report import Report
from tests.chaos.brokers import RECOMMENDED_SESSION_MS, quick_failover
from tests.chaos.faults import FAULTS, nothing
from tests.chaos.installation import EVERYTHING, PATIENT, installation
from tests.chaos.trial import LISTENERS, Trial

BASELINES = 3
STRIKE_BEFORE_WARNING_S = 0.5
SHAKING_GOES_ON_S = 2
NAMED_TUNINGS = {"stock": {"failover": {}}, "patient": {"failover": {}, "settings": PATIENT}}


def chosen_tuning():
    word = os.environ.get("TUNING") or str(RECOMMENDED_SESSION_MS)
    if word.isdecimal():
        return {"failover": quick_failover(int(word))}
    assert word in NAMED_TUNINGS, f"TUNING must be milliseconds, {' or '.join(NAMED_TUNINGS)}"
    return NAMED_TUNINGS[word]


def play(system, fault, strike_after_s=0.0, alone=False):
    with closing(fault(system)) as steps:
        system.wait_until_ready()
        next(steps)
        with Trial(system) as trial:
            trial.sleep_until(strike_after_s)
            if alone:
                trial.wait_for(Report)
            reports_before = trial.on_topics(Report)
            next(steps)
            trial.wait_until_warned(60)
            next(steps, None)
            if alone:
                trial.check_event_went_on(reports_before)
            trial.sleep_until(strike_after_s + SHAKING_GOES_ON_S)
            trial.check()
    return trial


def row(*cells):
    return f"| {' | '.join(cells)} |"


@pytest.mark.timeout(0)
def test_every_fault(servers, tmp_path, subtests):
    words = os.environ.get("FAULTS", "").split(",")
    chosen = {name: fault for name, fault in FAULTS.items() if any(w in name for w in words)}
    assert chosen, f"FAULTS matches none of: {', '.join(FAULTS)}"
    count = BASELINES + len(chosen)
    with installation(tmp_path, servers, trials=count, **chosen_tuning()) as system:
        system.start(*EVERYTHING)
        trials = [play(system, nothing) for _ in range(BASELINES)]
        usual_s = {who: median(t.warned_after_s[who] for t in trials) for who in LISTENERS}

        def added(trial):
            return [f"{trial.warned_after_s[who] - usual_s[who]:+.2f}" for who in LISTENERS]

        rows = [row("none", *added(trial)) for trial in trials]
        print(*rows, sep="\n")
        for name, fault in chosen.items():
            rows.append(row(name, *["FAILED"] * len(LISTENERS)))
            with subtests.test(name):
                strike_after_s = usual_s["siren"] - STRIKE_BEFORE_WARNING_S
                trials.append(play(system, fault, strike_after_s, name.startswith("one lane")))
                rows[-1] = row(name, *added(trials[-1]))
            print(rows[-1], flush=True)

        print(f"\n{trials[0].quake.title}. With no fault the siren sounds", end=" ")
        print(f"{usual_s['siren']:.2f} s after the origin. Load: {os.getloadavg()[1]:.1f}.")
        print(f"Brokers fenced: {system.brokers.times_fenced()}.\n")
        print(row("Fault", *(f"Added for the {who}, s" for who in LISTENERS)))
        print(row("---", *["---:"] * len(LISTENERS)), *rows, sep="\n")
        for trial in trials:  # No later restart has repeated an earlier warning.
            trial.check_warned_once()
