from setuptools import find_namespace_packages, setup

setup(
    name="et_sim",
    version="0.2.0",
    packages=find_namespace_packages(include=["et_sim*"], exclude=["*.__pycache__"]),
    package_data={"": ["*"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/et_sim"]),
        ("share/et_sim", ["package.xml"]),
    ],
    extras_require={"test": ["pytest"]},
    entry_points={
        "console_scripts": [
            "plant_node = et_sim.plant_node:main",
            "world_starter = et_sim.gazebo.starter:main",
        ]
    },
)
