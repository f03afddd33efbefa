import json

from nbformat.v4 import new_code_cell, new_notebook

from tools.kernels import execute


def test_what_interact_shows_is_recorded_but_not_sent_back_to_the_kernel():
    code = [
        "from ipywidgets import interact\nfailing = interact(lambda x=0: 1 / x)",
        "len(failing.widget.out.outputs)",
    ]
    notebook = new_notebook(cells=[new_code_cell(source) for source in code])
    execute(notebook, kernel_name="python3")
    assert '"output_type": "error"' in json.dumps(notebook.metadata.widgets)
    assert notebook.cells[1].outputs[0].data["text/plain"] == "0"
