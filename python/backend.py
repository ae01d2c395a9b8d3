"""Makes the wheel: the package, with a whole installation of kiteopt in its folder `prefix`.

Usage: python3 python/backend.py FOLDER. pip calls the two hooks of PEP 517 in its place.
KITEOPT_BUILD may name a build folder to use, and KITEOPT_PACKAGE a target of cmake/package.cmake.
"""

import base64
import hashlib
import io
import os
import re
import runpy
import subprocess
import sys
import sysconfig
import tarfile
import zipfile
from pathlib import Path
from typing import Any

SOURCE = Path(__file__).resolve().parents[1]
VERSION = re.findall(r"project\(kiteopt VERSION (\S+)", (SOURCE / "CMakeLists.txt").read_text())[0]
NAME = f"kiteopt-{VERSION}"
METADATA = f"""Metadata-Version: 2.2
Name: kiteopt
Version: {VERSION}
Summary: Global optimization with proofs
Requires-Python: >=3.10
Requires-Dist: numpy>=1.22
Description-Content-Type: text/markdown

""".encode() + (SOURCE / "README.md").read_bytes()


def widest_part() -> str:
    return str(runpy.run_path(f"{SOURCE}/python/kiteopt/_processor.py")["usable_parts"]()[0])


def build_prefix() -> Path:
    build = Path(os.environ.get("KITEOPT_BUILD", SOURCE / "build/pip")).resolve()
    tests = [] if "KITEOPT_BUILD" in os.environ else ["-DKITEOPT_TESTS=OFF"]
    os.environ.setdefault("CMAKE_BUILD_PARALLEL_LEVEL", str(os.cpu_count()))
    package = os.environ.get("KITEOPT_PACKAGE", f"package_{widest_part()}".rstrip("_"))
    for command in (["sh", f"{SOURCE}/cmake/prerequisites.sh", "--check", "build", "python"],
                    ["cmake", f"-S{SOURCE}", f"-B{build}", "--log-level=WARNING",
                     f"-DKITEOPT_PYTHON={os.path.realpath(sys.executable)}", *tests],
                    ["cmake", "--build", str(build), "--target",
                     f"{package}_for_python"]):
        if subprocess.call(command) != 0:
            sys.exit("kiteopt: the build failed")
    return build / "packaging/prefix"


def build_wheel(wheel_directory: str, config_settings: Any = None,
                metadata_directory: Any = None) -> str:
    python = f"cp{sys.version_info.major}{sys.version_info.minor}"
    tag = f"{python}-{python}{sys.abiflags}-{re.sub(r'[-.]', '_', sysconfig.get_platform())}"
    prefix = build_prefix()
    files = {f"kiteopt/{file.name}": file for file in SOURCE.glob("python/kiteopt/*.*")}
    files |= {
        f"kiteopt/prefix/{file.relative_to(prefix)}": file
        for file in prefix.rglob("*") if file.is_file()
    }
    files["_kiteopt_command.py"] = SOURCE / "python/_kiteopt_command.py"
    contents = {name: files[name].read_bytes() for name in sorted(files)}
    contents[f"{NAME}.dist-info/METADATA"] = METADATA
    contents[f"{NAME}.dist-info/entry_points.txt"] = (
        b"[console_scripts]\nkiteopt = _kiteopt_command:main\n"
        b"kiteopt-check = _kiteopt_command:check\n")
    contents[f"{NAME}.dist-info/WHEEL"] = (
        f"Wheel-Version: 1.0\nGenerator: kiteopt\nRoot-Is-Purelib: false\nTag: {tag}\n".encode())
    record = ""
    for name, data in contents.items():
        digest = base64.urlsafe_b64encode(hashlib.sha256(data).digest()).decode().rstrip("=")
        record += f"{name},sha256={digest},{len(data)}\n"
    contents[f"{NAME}.dist-info/RECORD"] = f"{record}{NAME}.dist-info/RECORD,,\n".encode()

    wheel = Path(wheel_directory, f"{NAME}-{tag}.whl")
    wheel.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(wheel, "w") as archive:
        for name, data in contents.items():
            entry = zipfile.ZipInfo(name)
            is_program = name.endswith(("/kiteopt", "/kiteopt-check"))
            entry.external_attr = (0o100755 if is_program else 0o100644) << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return wheel.name


def source_files(output: Path) -> list[str]:
    """Those that git knows. An unpacked sdist has no repository, and there they are all files but
    those that building and running leave behind."""
    if (SOURCE / ".git").exists():
        listed = subprocess.check_output(["git", "-C", SOURCE, "ls-files", "-z"], text=True)
        return listed.split("\0")[:-1]

    def is_left_behind(folder: Path) -> bool:
        is_build = folder.parent == SOURCE and re.fullmatch(r"build.*|dist|\.cache", folder.name)
        return bool(is_build or folder == output or (folder / "pyvenv.cfg").exists()
                    or folder.name in ("__pycache__", ".mypy_cache"))

    names = []
    for parent, folders, files in os.walk(SOURCE):
        folders[:] = [name for name in folders if not is_left_behind(Path(parent, name))]
        names += [str(Path(parent, name).relative_to(SOURCE)) for name in files]
    return sorted(set(names) - {"PKG-INFO", f"{NAME}.tar.gz"})


def build_sdist(sdist_directory: str, config_settings: Any = None) -> str:
    output = Path(sdist_directory).resolve()
    names = source_files(output)
    output.mkdir(parents=True, exist_ok=True)
    with tarfile.open(output / f"{NAME}.tar.gz", "w:gz", format=tarfile.PAX_FORMAT) as archive:
        for name in names:
            archive.add(SOURCE / name, f"{NAME}/{name}")
        described = tarfile.TarInfo(f"{NAME}/PKG-INFO")
        described.size = len(METADATA)
        described.mtime = int((SOURCE / "README.md").stat().st_mtime)
        archive.addfile(described, io.BytesIO(METADATA))
    return f"{NAME}.tar.gz"


if __name__ == "__main__":
    os.environ.setdefault("KITEOPT_PACKAGE", "package")
    print(Path(sys.argv[1], build_wheel(sys.argv[1])) if len(sys.argv) == 2 else __doc__)
