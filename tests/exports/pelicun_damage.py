"""Run by an interpreter that has pelicun: P(damage state ≥ n) from pelicun's own calculation.

Standard input is a JSON list of cases, each with a file, a demand's acronym, its unit and the
levels of shaking. The output holds, for each case, {component: [level][limit state]}.
"""

import json
import sys

import numpy as np
import pandas as pd

SAMPLES = 10_000  # at each level


def exceedance(path, demand, unit, levels):
    from pelicun import assessment  # pytest imports this file too, where there is no pelicun

    table = pd.read_csv(path, index_col=0)
    states = sum(column.endswith("-Family") for column in table)
    run = assessment.Assessment({"PrintLog": False, "Seed": 1})
    shaking = pd.DataFrame({f"{demand}-1-1": [unit, *np.repeat(levels, SAMPLES)]})
    shaking.index = ["Units", *range(len(levels) * SAMPLES)]
    run.demand.load_sample(shaking)
    run.stories = 1
    placed = {"Units": "ea", "Location": "1", "Direction": "1", "Theta_0": 1.0, "Blocks": 1}
    run.asset.load_cmp_model({"marginals": pd.DataFrame(placed, index=table.index)})
    run.asset.generate_cmp_sample(len(levels) * SAMPLES)
    run.damage.load_model_parameters([path], set(table.index))
    run.damage.calculate()

    sample, shares = run.damage.ds_model.sample, {}
    for component in table.index:
        damaged = sample[component]
        state = damaged.to_numpy() @ damaged.columns.get_level_values("ds").astype(int).to_numpy()
        reached = state.reshape(len(levels), SAMPLES, 1) >= np.arange(1, states + 1)
        shares[component] = reached.mean(axis=1).tolist()
    return shares


if __name__ == "__main__":
    print(json.dumps([exceedance(**case) for case in json.load(sys.stdin)]))
