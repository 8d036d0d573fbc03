"""From a recording to the narrowest words that count its sources, with a report.

Run: python examples/word_length_study.py
"""

from rotarray.scenes import switching_scene
from rotarray_flow import Targets, explore, init, verify

# Put your own snapshots × channels here, or a file's name.
samples = switching_scene(40_000, channels=4, sources=(1, 2), snr_db=25).samples
recording, held_back = samples[:20_000], samples[20_000:]

proposal = init(recording, name="counter")
print(proposal.verdict)

# We need 99%. Wrong ranks come in rare bursts that one recording can miss, so ask for more.
targets = Targets(agreement=0.999)
study = explore(proposal.design, recording, targets=targets, out="counter_study")
print(study.verdict)
if study.design is None:
    raise SystemExit(1)

against_the_svd = verify(study.design, held_back, engines=["model"]).checks[0]
print(f"On data that the study never saw: {against_the_svd.figures['agreement']:.1%}")
print("See counter_study/report.html")
