"""Prints the CPU seconds of the eight tubes' backbones of one harmonic, by whichever asterlite runs this."""

import sys
import time
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from tube_models import TUBES

from asterlite.commands import _F, MODE_NON_LINE

tubes, times = [make() for make in TUBES.values()], []
for _ in range(4):
    start = time.process_time()
    for tube in tubes:
        MODE_NON_LINE(
            **tube.keywords,
            RESOLUTION=_F(METHODE="SANS_REGUL", NB_HARM_LINE=1),
            ARRET=_F(ENER_MAX=100 * tube.grazing),
        )
    times.append(time.process_time() - start)
print(sorted(times[1:])[1])
