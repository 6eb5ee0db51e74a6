import pandas as pd
from numpy.testing import assert_allclose

from clrbte import fit
from clrbte.display import table


def test_the_plot_draws_kaplan_meier_the_fit_and_its_band():
    result = fit([1, 2, 3, 4, 20], event=[1, 0, 1, 1, 1], model="exponential")
    survival = result.plot(band=0.8, n_boot=19, rng=1).axes[0]
    steps, marks, curve = survival.lines
    assert_allclose(steps.get_ydata(), [1, 0.8, 0.8, 0.8 * 2 / 3, 0.8 / 3, 0])
    assert list(marks.get_xdata()) == [2]
    assert_allclose(curve.get_ydata(), result.dist.sf(curve.get_xdata()))
    assert survival.collections[0].get_label() == "80% pointwise band"


def test_a_table_keeps_text_as_text():
    html = table(pd.DataFrame({"<b>$x$": ["<script>", None]}))._repr_html_()
    assert "&lt;script&gt;" in html and "<b>" not in html and "mathjax_ignore" in html
