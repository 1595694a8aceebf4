import os


class P:
    patience = 6
    count = 12
    oeta = 4.0
    k = 2.0
    k0 = 20
    eta = 4.0
    floor = 0.03
    theta = 0.5
    effort = 0.0
    sweeps = 1
    row = 0.7


for kv in os.environ.get("TUNE", "").split():
    k, v = kv.split("=")
    setattr(P, k, eval(v))
