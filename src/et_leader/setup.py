from setuptools import find_namespace_packages, setup

setup(
    name="et_leader",
    version="0.2.0",
    packages=find_namespace_packages(include=["et_leader*"], exclude=["*.__pycache__"]),
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/et_leader"]),
        ("share/et_leader", ["package.xml"]),
    ],
    extras_require={"test": ["pytest"]},
    entry_points={"console_scripts": ["leader_node = et_leader.node:main"]},
)
