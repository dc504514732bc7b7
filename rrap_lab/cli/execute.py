"""Run a notebook through papermill, with this interpreter as its kernel."""

import logging
import os
import sys
import threading
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpec
from jupyter_core.utils import ensure_event_loop
from nbclient.exceptions import DeadKernelError
from nbconvert.preprocessors import CoalesceStreamsPreprocessor

from rrap_core._plumbing.shipped import NOTEBOOKS, PACKAGE
from rrap_lab.cli import in_kernel
from rrap_lab.cli.notebooks import parameters_cell
from rrap_lab.notebook.publish import outputs

WIDGET_NOTE = "An interactive view appears here when you run this notebook in JupyterLab."
_ASLEEP = 'class="rrap-asleep"'  # marks an explorer's note on how to wake it
_LAUNCH = [
    sys.executable,
    "-m",
    "ipykernel_launcher",
    "--f={connection_file}",
    "--log-level=ERROR",
    f"--ext={in_kernel.__name__}",
]
_SECONDS_TO_START = 300
_WIDGET = "application/vnd.jupyter.widget-view+json"


class NotebookFailed(Exception):
    """A cell raised, or the kernel died. `users_mistake` tells an InputError from the rest."""

    def __init__(self, message: str, users_mistake: bool = False) -> None:
        super().__init__(message)
        self.users_mistake = users_mistake


def _kill_when(stop: threading.Event, process: Any) -> None:
    stop.wait()
    process.kill()  # nothing, if it has ended


def _failure(place: str, error: papermill.PapermillExecutionError, notebook: Path) -> NotebookFailed:
    facts: dict[str, Any] = {"users_mistake": False, "notes": []}
    for output in outputs(nbformat.read(notebook, 4)):
        facts = output.get("data", {}).get(in_kernel.FAILURE, facts)
    reason = error.evalue if facts["users_mistake"] else f"{error.ename}: {error.evalue}"
    return NotebookFailed("\n".join([f"{place}: {reason}", *facts["notes"]]), facts["users_mistake"])


def execute(
    source: Path,
    target: Path,
    parameters: dict[str, Any],
    folder: Path,
    stop: threading.Event | None = None,
    preamble: str = "",
    **variables: str,
) -> Any:
    """Run `source` in `folder`, with more environment variables. `target` gets it as far as it ran.

    Another thread ends the kernel by setting `stop`. The code in `preamble` runs after the notebook has set
    its defaults, and before `parameters` are set.
    """
    notebook = nbformat.read(source, as_version=4)
    if preamble:
        parameters_cell(notebook).source += f"\n\n{preamble}"
    environment = os.environ | {"TQDM_DISABLE": "1", "PYDEVD_DISABLE_FILE_VALIDATION": "1"} | variables
    environment.setdefault("OPENBLAS_NUM_THREADS", "1")  # notebooks run side by side, and fill the cores
    environment.pop("MPLBACKEND", None)  # another backend would keep figures out of the notebook
    if not NOTEBOOKS.is_relative_to(PACKAGE):  # a checkout, which need not be installed
        paths = [str(PACKAGE.parent), environment.get("PYTHONPATH")]
        environment["PYTHONPATH"] = os.pathsep.join(filter(None, paths))

    logging.getLogger("papermill").setLevel(logging.CRITICAL)  # we say what went wrong ourselves

    class ThisPython(AsyncKernelManager):
        @property
        def kernel_spec(self) -> KernelSpec:
            return KernelSpec(argv=_LAUNCH, language="python", display_name="Python 3")

        async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
            await super().start_kernel(**options | {"env": environment, "cwd": str(folder)})
            if stop:
                process = getattr(self.provisioner, "process", None)
                threading.Thread(target=_kill_when, args=(stop, process), daemon=True).start()

    try:
        notebook = papermill.execute_notebook(
            notebook,
            str(target.absolute()).replace("{", "{{").replace("}", "}}"),  # papermill takes it as a template
            parameters,
            kernel_name="python3",
            language="python",
            kernel_manager_class=ThisPython,
            shutdown_kernel="immediate",
            start_timeout=_SECONDS_TO_START,
            progress_bar=False,
            request_save_on_cell_execute=False,
        )
    except papermill.PapermillExecutionError as error:
        raise _failure(f"{source.stem} stopped in cell [{error.exec_count}]", error, target) from None
    except DeadKernelError:
        raise NotebookFailed(f"{source.stem} stopped: its kernel died, perhaps for want of memory") from None
    except RuntimeError as error:  # Jupyter has no class for it
        raise NotebookFailed(f"{source.stem} did not start: {error}") from None
    finally:
        if threading.current_thread() is not threading.main_thread():
            ensure_event_loop().close()  # Jupyter opens one for each thread, and never closes it
    if any(cell.metadata.papermill.status != "completed" for cell in notebook.cells):
        raise NotebookFailed(f"{source.stem} stopped early: a cell called exit")  # no error to papermill
    return notebook


def make_static(notebook: Any) -> None:
    """Drop what belongs to one live kernel: widgets, and where a stream happened to break."""
    notebook.metadata.pop("widgets", None)
    notebook.metadata.get("papermill", {}).pop("input_path", None)  # it holds the whole source notebook
    for output in outputs(notebook):
        if _WIDGET in output.get("data", {}):
            output.data = {"text/plain": WIDGET_NOTE}
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = [o for o in cell.outputs if _ASLEEP not in o.get("data", {}).get("text/html", "")]
    CoalesceStreamsPreprocessor().preprocess(notebook, {})
