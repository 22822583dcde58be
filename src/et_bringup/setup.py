from pathlib import Path

from setuptools import find_namespace_packages, setup


def shared(folder: str, pattern: str) -> tuple[str, list[str]]:
    """colcon takes no path outside the package, so share/ links to the repository's folders."""
    return f"share/et_bringup/{folder}", sorted(map(str, Path("share", folder).glob(pattern)))


setup(
    name="et_bringup",
    version="0.2.0",
    packages=find_namespace_packages(include=["et_bringup*"], exclude=["*.__pycache__"]),
    package_data={"": ["*"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/et_bringup"]),
        ("share/et_bringup", ["package.xml"]),
        shared("examples", "*.yaml"),
        shared("launch", "*.launch.py"),
    ],
    extras_require={"test": ["pytest"]},
    entry_points={
        "console_scripts": [
            "launched_fleet = et_bringup.launched_fleet:main",
            "robots = et_bringup.host:main",
            # These two are other packages', which `ros2 run et_bringup` has always started too.
            "et-fleet = et_fleet.cli:main",
            "marker_node = et_report.markers.node:main",
        ]
    },
)
