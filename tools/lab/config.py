"""Settings for reading the notebooks in JupyterLab: jupyter lab --config tools/lab/config.py"""

import os
from pathlib import Path

HERE = Path(__file__).resolve().parent

# The kernel python3 is then this environment's, even if the user has installed another.
os.environ["JUPYTER_PREFER_ENV_PATH"] = "1"

c = get_config()  # noqa: F821
c.ServerApp.root_dir = str(HERE.parents[1])
c.LabApp.default_url = "/lab/tree/book/index.ipynb"
c.LabApp.app_settings_dir = str(HERE)  # for overrides.json, which opens Markdown pages rendered
