from setuptools import setup

setup(
    name="my_fleet",
    version="0.0.1",
    packages=[],
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/my_fleet"]),
        ("share/my_fleet", ["package.xml"]),
        ("share/my_fleet/config", ["config/fleet.yaml"]),
    ],
    # Without this, `colcon test` runs nothing, and passes.
    extras_require={"test": ["pytest"]},
)
