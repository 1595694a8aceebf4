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


P.rsweeps = 5
P.rfloor = 0.03
P.runit = 0.02
P.reta = 3.0
P.reff = 0.1
P.rgrow = 1.1
P.radd = 0.3
P.rdecay = 0.95
P.rrate = 0.0
P.steps = 20
P.pool = 4
P.smooth = 0.0
P.starts = 1
P.few = 0.2
P.maxsteps = 3
P.arcs = 300
P.nodes = 50
P.more = 3
P.mip = {}
P.rfine0 = 3.0
P.climb = 0
P.rmore = 1.0
P.eta4 = 8.0
P.prog = 0.8
P.floor2 = 1e-4
P.sweeps = 8
P.keep = 2
P.eta2 = 3.0
P.eta3 = 1.0
P.eff = 0.25
P.lean = 0.01
P.fine = 5
P.debug = 0
for kv in os.environ.get("TUNE", "").split():
    k, v = kv.split("=")
    setattr(P, k, eval(v))
