from setuptools import find_namespace_packages, setup

setup(
    name="et_agent",
    version="0.2.0",
    packages=find_namespace_packages(include=["et_agent*"], exclude=["*.__pycache__"]),
    package_data={"et_agent": ["*.xml"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/et_agent"]),
        ("share/et_agent", ["package.xml", "et_agent/quiet_discovery.xml"]),
    ],
    extras_require={"test": ["pytest"]},
)
