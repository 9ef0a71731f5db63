import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

from corectron.experiments import figures


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("values", [[], [0.0], [2.0], [0.0, 0.0], [-1.0, 0.5]])
def test_a_log_axis_loses_no_method_and_never_warns(values):
    plt.switch_backend("agg")
    runs = pd.DataFrame({"regret": np.array(values)}).assign(method="ons", c=1.0, family="ties")
    axes = figures.panels(3)
    figures.curves(axes[0], runs, "c", "regret", xscale="log", yscale="log")
    figures.blocks(axes[1], runs, "regret")
    figures.by_family(axes[2], runs, "regret", xscale="log")
    axes[0].figure.draw_without_rendering()
    plt.close()
    for ax in axes[:2] if values else ():
        low, high = ax.get_ylim()
        assert low < np.mean(values) < high
