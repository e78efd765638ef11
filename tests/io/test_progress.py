import sys
from types import SimpleNamespace

import nsga_core as nc
from tests.search.problems import zdt1_problem


def test_a_notebook_gets_one_bar_that_reaches_its_end(monkeypatch):
    shown = []

    def display(bundle, *, raw, display_id):
        shown.append(bundle)
        return SimpleNamespace(update=lambda bundle, raw: shown.append(bundle))

    shell = SimpleNamespace(kernel=None)
    monkeypatch.setitem(sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: shell))
    monkeypatch.setitem(sys.modules, "IPython.display", SimpleNamespace(display=display))
    nc.optimize(zdt1_problem(), generations=9, progress=True)
    assert '<progress value="0.000"' in shown[0]["text/html"]
    assert shown[-1]["text/plain"] == "Searching 100% generation 9"
