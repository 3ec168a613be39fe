from fragdash.simulation import Drift, Model


def build(ops):
    import frame  # noqa: F401, a plain script, which Python runs only once

    return Model([Drift(1, 2, 4.0)], gravity=9.81, damping_modes=[1])
