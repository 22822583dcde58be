from setuptools import find_namespace_packages, setup

setup(
    name="et_follower",
    version="0.2.0",
    packages=find_namespace_packages(include=["et_follower*"], exclude=["*.__pycache__"]),
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/et_follower"]),
        ("share/et_follower", ["package.xml"]),
    ],
    extras_require={"test": ["pytest"]},
    entry_points={"console_scripts": ["follower_node = et_follower.node:main"]},
)
