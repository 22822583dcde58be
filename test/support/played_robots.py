"""Robots' drivers, played through the documented topics alone, with kinematics of their own."""

import cmath
import math

import numpy as np
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rclpy.qos import qos_profile_sensor_data
from rclpy.time import Time
from sensor_msgs.msg import NavSatFix


class PlayedRobot:
    """`at` is its axle's x + iy in the fleet's frame. Its velocity is forward + i·left."""

    def __init__(self, node, topic, command, at, heading=0.0, lag=0.1, ramps=(math.inf, math.inf)):
        self.at, self.heading, self.height = complex(at), heading, 0.0
        self.velocity, self.turn_rate, self.climb = 0j, 0.0, 0.0
        self.command, self.commands = (0j, 0.0, 0.0), []
        self._lag, self._ramps = lag, ramps
        self.listener = node.create_subscription(command, topic, self._hear, 10)

    def _hear(self, message):
        self.commands.append(message)
        twist = getattr(message, "twist", message)
        self.command = complex(twist.linear.x, twist.linear.y), twist.angular.z, twist.linear.z

    def step(self, seconds):
        share = -math.expm1(-seconds / self._lag) if self._lag else 1
        velocity, turn_rate, climb = self._possible(*self.command)
        change, most = share * (velocity - self.velocity), np.multiply(self._ramps, seconds)
        self.velocity += change / max(abs(change) / most[0], 1)
        self.turn_rate += float(np.clip(share * (turn_rate - self.turn_rate), -most[1], most[1]))
        self.climb += share * (climb - self.climb)
        facing = cmath.exp(1j * (self.heading + self.turn_rate * seconds / 2))
        self.at += seconds * self.velocity * facing
        self.heading += seconds * self.turn_rate
        self.height += seconds * self.climb

    def point(self, ahead):
        return self.at + ahead * cmath.exp(1j * self.heading)

    def _possible(self, velocity, turn_rate, climb):
        return velocity, turn_rate, climb


class Wheeled(PlayedRobot):
    """Its odometry starts at the pose `reads`. With a `radius` it is a car."""

    def __init__(
        self,
        node,
        name,
        at,
        command=Twist,
        reads=(0, 0),
        sideways=False,
        radius=0,
        topic="cmd_vel",
        **more,
    ):
        super().__init__(node, f"{name}/{topic}", command, at, **more)
        self._sideways, self._radius = sideways, radius
        self._start, self._turned, self._zero = self.at, reads[1] - self.heading, reads[0]
        self.sensor = node.create_publisher(Odometry, f"{name}/odom", 10)

    def publish(self, stamp):
        message = Odometry()
        message.header.stamp = Time(nanoseconds=stamp).to_msg()
        at = self._zero + (self.at - self._start) * cmath.exp(1j * self._turned)
        pose, half = message.pose.pose, (self.heading + self._turned) / 2
        pose.position.x, pose.position.y = float(at.real), float(at.imag)
        pose.orientation.z, pose.orientation.w = math.sin(half), math.cos(half)
        self.sensor.publish(message)

    def _possible(self, velocity, turn_rate, climb):
        most = abs(velocity.real) / self._radius if self._radius else math.inf
        return velocity if self._sideways else velocity.real, np.clip(turn_rate, -most, most), 0


class Copter(PlayedRobot):
    """It takes velocities east, north and up, as MAVROS does, and flies near 47° N, 9° E."""

    def __init__(self, node, name, at, height, command):
        topic = f"{name}/mavros/setpoint_velocity/cmd_vel"
        super().__init__(node, topic, command, at, lag=0.25, ramps=(3, 1))
        self.height, topic = height, f"{name}/mavros/global_position/global"
        self.sensor = node.create_publisher(NavSatFix, topic, qos_profile_sensor_data)

    def publish(self, stamp):
        message = NavSatFix(altitude=400.0 + self.height)
        message.status.status = 0
        message.latitude, message.longitude = 47 + self.at.imag / 111178, 9 + self.at.real / 76061
        message.header.stamp = Time(nanoseconds=stamp).to_msg()
        self.sensor.publish(message)
