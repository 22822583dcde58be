<?xml version="1.0"?>
<!-- Fast DDS discovery for a radio. Give it to every ROS process of the fleet, through
     FASTRTPS_DEFAULT_PROFILES_FILE. It changes nothing about topics or whom a node may reach. -->
<profiles xmlns="http://www.eprosima.com">
  <participant profile_name="quiet_discovery" is_default_profile="true">
    <rtps>
      <builtin>
        <!-- One announcement for all peers, and not one for each. -->
        <avoid_builtin_multicast>false</avoid_builtin_multicast>
        <discovery_config>
          <!-- A peer answers a newcomer only once, and often before the newcomer listens. So this
               period is how long a node that starts late may have to wait. -->
          <leaseAnnouncement><sec>1</sec><nanosec>700000000</nanosec></leaseAnnouncement>
        </discovery_config>
      </builtin>
    </rtps>
  </participant>
</profiles>
