from setuptools import find_namespace_packages, setup

setup(
    name="et_report",
    version="0.2.0",
    packages=find_namespace_packages(include=["et_report*"], exclude=["*.__pycache__"]),
    package_data={"": ["*"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/et_report"]),
        ("share/et_report", ["package.xml"]),
    ],
    extras_require={"test": ["pytest"]},
    entry_points={"console_scripts": ["marker_node = et_report.markers.node:main"]},
)
