"""A wheel of the running prwalk. No index has the package, so a project carries its own."""

import base64
import hashlib
import io
import re
import zipfile
from collections.abc import Mapping
from importlib.metadata import distribution

from prwalk import __version__

_WHEEL = b"Wheel-Version: 1.0\nGenerator: prwalk\nRoot-Is-Purelib: true\nTag: py3-none-any\n"


def wheel(files: Mapping[str, bytes]) -> tuple[str, bytes]:
    """Its version, which ends in a digest of the files, and its bytes. Neither holds a date."""
    version = f"{__version__}+sha{hashlib.sha256(_record(files)).hexdigest()[:12]}"
    info, installed = f"prwalk-{version}.dist-info", distribution("prwalk")
    metadata = installed.read_text("METADATA") or ""
    metadata = re.sub(r"^Version: .*", f"Version: {version}", metadata, count=1, flags=re.M)
    files = {**files, f"{info}/METADATA": metadata.encode(), f"{info}/WHEEL": _WHEEL}
    for name in ("entry_points.txt", "licenses/LICENSE"):
        files[f"{info}/{name}"] = (installed.read_text(name) or "").encode()
    files[f"{info}/RECORD"] = _record(files) + f"{info}/RECORD,,\n".encode()
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return version, packed.getvalue()


def _record(files: Mapping[str, bytes]) -> bytes:
    lines = []
    for name, content in files.items():
        digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip("=")
        lines.append(f"{name},sha256={digest},{len(content)}\n")
    return "".join(lines).encode()
