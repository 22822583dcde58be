from setuptools import find_namespace_packages, setup

setup(
    name="et_fleet",
    version="0.2.0",
    packages=find_namespace_packages(include=["et_fleet*"], exclude=["*.__pycache__"]),
    package_data={"": ["*"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/et_fleet"]),
        ("share/et_fleet", ["package.xml"]),
        ("bin", ["bin/et-fleet"]),
    ],
    extras_require={"test": ["pytest"]},
    entry_points={"console_scripts": ["et-fleet = et_fleet.cli:main"]},
)
