from setuptools import find_namespace_packages, setup

setup(
    name="et_scenario",
    version="0.2.0",
    packages=find_namespace_packages(include=["et_scenario*"], exclude=["*.__pycache__"]),
    package_data={"": ["*"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/et_scenario"]),
        ("share/et_scenario", ["package.xml"]),
    ],
    extras_require={"test": ["pytest"]},
)
