"""The examples that come with the package."""

from pathlib import Path

from epireach.locations import WORKFLOW


def examples() -> dict[str, Path]:
    """Each one's folder."""
    return {config.parent.name: config.parent for config in sorted(WORKFLOW.glob("config/examples/*/config.yaml"))}
