from setuptools import find_namespace_packages, setup

setup(
    name="et_core",
    version="0.2.0",
    packages=find_namespace_packages(include=["et_core*"], exclude=["*.__pycache__"]),
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/et_core"]),
        ("share/et_core", ["package.xml"]),
    ],
    extras_require={"test": ["pytest"]},
)
