"""Newton's law of cooling against made-up readings. Answers each line of JSON with one."""

import json
import math
import sys

MINUTES = [0, 2, 5, 10, 15, 20, 30, 45, 60]
DEGREES = [89.1, 82.4, 74.1, 62.1, 53.2, 45.9, 36.3, 28.0, 24.5]

for line in sys.stdin:
    x = json.loads(line)
    model = [x["ambient"] + x["excess"] * math.exp(-x["rate"] * t) for t in MINUTES]
    gaps = [abs(ours - seen) for ours, seen in zip(model, DEGREES, strict=True)]
    print(json.dumps({"misfit": sum(gap**2 for gap in gaps), "worst": max(gaps)}), flush=True)
