"""Run a notebook through papermill, with this interpreter as its kernel."""

import logging
import os
import re
import sys
import threading
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpec
from jupyter_core.utils import ensure_event_loop
from nbclient.exceptions import DeadKernelError

from rrap_core._plumbing.shipped import NOTEBOOKS, PACKAGE
from rrap_lab.cli import in_kernel

WIDGET_NOTE = "An interactive view appears here when you run this notebook in JupyterLab."
_ASLEEP = 'class="rrap-asleep"'  # marks an explorer's note on how to wake it
_LAUNCH = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}", "--log-level=ERROR"]
_LAUNCH.append(f"--ext={in_kernel.__name__}")
_WARNING = re.compile(r"(?m)^.*:\d+: UserWarning: (.*\n)(  .*\n)?")  # with a path, and the line of code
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
    outputs = [output for cell in nbformat.read(notebook, 4).cells for output in cell.get("outputs", [])]
    said = [
        output.data[in_kernel.FAILURE] for output in outputs if in_kernel.FAILURE in output.get("data", {})
    ]
    facts = said[-1] if said else {"users_mistake": False, "notes": []}
    reason = error.evalue if facts["users_mistake"] else f"{error.ename}: {error.evalue}"
    return NotebookFailed("\n".join([f"{place}: {reason}", *facts["notes"]]), facts["users_mistake"])


def execute(
    source: Path,
    target: Path,
    parameters: dict[str, Any],
    folder: Path,
    stop: threading.Event | None = None,
    **variables: str,
) -> Any:
    """Run `source` in `folder`, with more environment variables. `target` gets it as far as it ran.

    Another thread ends the kernel by setting `stop`.
    """
    environment = os.environ | {"TQDM_DISABLE": "1", "PYDEVD_DISABLE_FILE_VALIDATION": "1"} | variables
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
    """Drop what belongs to one live kernel: widgets, progress, and where a stream happened to break."""
    notebook.metadata.pop("widgets", None)
    for cell in notebook.cells:
        kept: list[Any] = []
        for output in cell.get("outputs", []):
            data = output.get("data", {})
            if output.output_type == "stream":
                output.text = re.sub(r"(?m)^Compiling kernels.*\n?", "", output.text)
                output.text = _WARNING.sub(r"Notice: \1", output.text)
                if kept and kept[-1].get("name") == output.name:
                    kept[-1].text += output.text
                elif output.text.strip():
                    kept.append(output)
            elif _WIDGET in data:
                if "%|" not in data.get("text/plain", ""):  # a reader's own progress bar
                    output.data = {"text/plain": WIDGET_NOTE}
                    kept.append(output)
            elif output.output_type == "error" or (data and _ASLEEP not in data.get("text/html", "")):
                kept.append(output)
        if cell.cell_type == "code":
            cell.outputs = kept


def without_folders(content: Any, folders: Iterable[Path]) -> Any:
    """JSON values in whose text each path within one of these folders is relative to it."""
    plain = {f"{place}{os.sep}" for folder in folders for place in (folder, folder.resolve()) if place.name}
    forms = sorted({*plain, *(form.replace("\\", "\\\\") for form in plain)}, key=len, reverse=True)
    pattern = re.compile(rf"(?<![\w./])(?:{'|'.join(map(re.escape, forms))})")

    def clean(item: Any) -> Any:
        if isinstance(item, dict):
            return {key: value if key == "image/png" else clean(value) for key, value in item.items()}
        if isinstance(item, list):
            return list(map(clean, item))
        return pattern.sub("", item) if isinstance(item, str) else item

    return clean(content)
