from setuptools import find_namespace_packages, setup

setup(
    name="et_design",
    version="0.2.0",
    packages=find_namespace_packages(include=["et_design*"], exclude=["*.__pycache__"]),
    package_data={"": ["*"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/et_design"]),
        ("share/et_design", ["package.xml"]),
    ],
    extras_require={"test": ["pytest"]},
    entry_points={"console_scripts": ["design_node = et_design.design_node:main"]},
)
