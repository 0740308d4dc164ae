"""Maturin's build backend, with a platform tag that PyPI takes. Under pip, maturin itself gives none."""

import os
from collections.abc import Mapping
from typing import Any

import maturin  # type: ignore[import-untyped]
from maturin import (  # noqa: F401
    build_editable,
    build_sdist,
    get_requires_for_build_editable,
    get_requires_for_build_sdist,
    get_requires_for_build_wheel,
)

os.environ.setdefault("MATURIN_NO_MISSING_BUILD_BACKEND_WARNING", "1")


def build_wheel(
    wheel_directory: str, config_settings: Mapping[str, Any] | None = None, metadata_directory: str | None = None
) -> str:
    """Builds the wheel, for the oldest systems that it runs on unless the caller has chosen others."""
    arguments = maturin.get_maturin_pep517_args(config_settings)
    if not any(argument.startswith(("--compatibility", "--manylinux")) for argument in arguments):
        arguments = [*arguments, "--compatibility", "pypi"]
    settings = {**(config_settings or {}), "maturin.build-args": arguments}
    return str(maturin.build_wheel(wheel_directory, settings, metadata_directory))
