name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  colcon:
    name: colcon test on ${{ matrix.distribution }}
    runs-on: ubuntu-latest
    timeout-minutes: 40
    container: ros:${{ matrix.distribution }}-ros-base
    strategy:
      fail-fast: false
      matrix:
        distribution: [humble, jazzy, kilted, lyrical]
    defaults:
      run:
        shell: bash
    env:
      DEBIAN_FRONTEND: noninteractive
      PIP_BREAK_SYSTEM_PACKAGES: "1"
      # A launch test that would be skipped fails instead.
      ET_FLEET_REQUIRE: launch
    steps:
      - uses: actions/checkout@v4
        with:
          path: src/et-fleet
      - name: Install the dependencies
        run: |
          apt-get update
          apt-get install -y python3-pip
          rosdep update --rosdistro "$ROS_DISTRO"
          rosdep install -y --from-paths src --ignore-src \
            --skip-keys "python3-cvxpy-pip mcap-ros2-support python-control-pip"
          sh src/et-fleet/scripts/pip-beside-apt.sh control
          # Humble's own pytest is older than the tests need.
          python3 -m pip install "pytest>=7,<8; python_version < '3.11'"
      - name: Build
        run: |
          source "/opt/ros/$ROS_DISTRO/setup.bash"
          colcon build
      - name: Test
        run: |
          source install/setup.bash
          colcon test --event-handlers console_direct+ --return-code-on-test-failure
          colcon test-result --verbose

  libraries:
    name: Without ROS, on the libraries of Ubuntu 22.04 and 24.04
    runs-on: ubuntu-latest
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: |
            3.10
            3.12
      - run: make test-libraries

  wheels:
    name: .ci/run on Debian 12
    runs-on: ubuntu-latest
    timeout-minutes: 40
    container:
      image: debian:12
      # For network namespaces, and for Gazebo's chroot.
      options: --privileged --init
    steps:
      - run: apt-get update && apt-get install -y bzip2 g++ git make python3-dev python3-venv
      - uses: mamba-org/setup-micromamba@v2
        with:
          init-shell: none
      - uses: actions/checkout@v4
      - run: bash .ci/run
