"""Pack the plugin as QGIS installs it: python build.py FILE.zip."""

import runpy
import sys
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

HERE = Path(__file__).resolve().parent
PLUGIN = HERE / "roadwear_qgis"


def build(path: Path) -> None:
    """Write the zip, with the licence and the release number of roadwear itself."""
    version = runpy.run_path(str(HERE.parent / "src/roadwear/version.py"))["__version__"]
    metadata = (PLUGIN / "metadata.txt").read_text("utf-8") + f"version={version}\n"
    path.parent.mkdir(parents=True, exist_ok=True)
    with ZipFile(path, "w", ZIP_DEFLATED) as packed:
        packed.writestr(f"{PLUGIN.name}/metadata.txt", metadata)
        packed.write(HERE.parent / "LICENSE", f"{PLUGIN.name}/LICENSE")
        for file in sorted(PLUGIN.rglob("*.py")):
            packed.write(file, file.relative_to(HERE))


if __name__ == "__main__":
    build(Path(sys.argv[1]))
