"""Run a notebook through papermill, with this interpreter as its kernel."""

import os
import sys
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpec
from nbclient.exceptions import DeadKernelError

from rrap_core._plumbing.shipped import NOTEBOOKS, PACKAGE

WIDGET_NOTE = "An interactive view appears here when you run this notebook in JupyterLab."
_WIDGET = "application/vnd.jupyter.widget-view+json"


class NotebookFailed(Exception):
    """A cell raised, or the kernel died. `users_mistake` tells an InputError from the rest."""

    def __init__(self, message: str, users_mistake: bool = False) -> None:
        super().__init__(message)
        self.users_mistake = users_mistake


def execute(source: Path, target: Path, parameters: dict[str, Any], folder: Path, **variables: str) -> Any:
    """Run `source` in `folder`, with more environment variables. `target` gets it as far as it ran."""
    environment = os.environ | {"TQDM_DISABLE": "1", "PYDEVD_DISABLE_FILE_VALIDATION": "1"} | variables
    environment.pop("MPLBACKEND", None)  # another backend would keep figures out of the notebook
    if not NOTEBOOKS.is_relative_to(PACKAGE):  # a checkout, which need not be installed
        paths = [str(PACKAGE.parent), environment.get("PYTHONPATH")]
        environment["PYTHONPATH"] = os.pathsep.join(filter(None, paths))

    class ThisPython(AsyncKernelManager):
        @property
        def kernel_spec(self) -> KernelSpec:
            launch = [
                sys.executable,
                "-m",
                "ipykernel_launcher",
                "-f",
                "{connection_file}",
                "--log-level=ERROR",
            ]
            return KernelSpec(argv=launch, language="python", display_name="Python 3")

        async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
            await super().start_kernel(**options | {"env": environment, "cwd": str(folder)})

    try:
        notebook = papermill.execute_notebook(
            nbformat.read(source, as_version=4),
            str(target.absolute()).replace("{", "{{").replace("}", "}}"),  # papermill takes it as a template
            parameters,
            kernel_name="python3",
            language="python",
            kernel_manager_class=ThisPython,
            shutdown_kernel="immediate",
            start_timeout=300,
            progress_bar=False,
            request_save_on_cell_execute=False,
            stderr_file=sys.stderr,
        )
    except papermill.PapermillExecutionError as error:
        mistake = error.ename in ("InputError", "InfeasibleError")
        reason = error.evalue if mistake else f"{error.ename}: {error.evalue}"
        raise NotebookFailed(
            f"{source.stem} stopped in cell [{error.exec_count}]: {reason}", mistake
        ) from None
    except DeadKernelError:
        raise NotebookFailed(f"{source.stem} stopped: its kernel died, perhaps for want of memory") from None
    if any(cell.metadata.papermill.status != "completed" for cell in notebook.cells):
        raise NotebookFailed(f"{source.stem} stopped early: a cell called exit")  # no error to papermill
    return notebook


def make_static(notebook: Any) -> None:
    """Drop what belongs to one live kernel: widgets, progress bars and the notice of compiling."""
    notebook.metadata.pop("widgets", None)
    for cell in notebook.cells:
        for output in list(cell.get("outputs", [])):
            if output.get("name") == "stderr":
                lines = output.text.splitlines(keepends=True)
                output.text = "".join(line for line in lines if not line.startswith("Compiling kernels"))
                if not output.text.strip():
                    cell.outputs.remove(output)
            elif _WIDGET in output.get("data", {}):
                if "%|" in output.data.get("text/plain", ""):
                    cell.outputs.remove(output)
                else:
                    output.data = {"text/plain": WIDGET_NOTE}
