<?xml version="1.0"?>
<!-- Fast DDS discovery for a radio. Give it to every ROS process of the fleet, through
     FASTRTPS_DEFAULT_PROFILES_FILE. It changes nothing about topics or whom a node may reach. -->
<profiles xmlns="http://www.eprosima.com">
  <participant profile_name="quiet_discovery" is_default_profile="true">
    <rtps>
      <builtin>
        <discovery_config>
          <!-- Every 15 s and not every 3 s. A peer is forgotten after eight are lost in a row. -->
          <leaseAnnouncement><sec>15</sec></leaseAnnouncement>
          <leaseDuration><sec>120</sec></leaseDuration>
          <!-- A longer first burst, so that a lossy radio does not make a newcomer wait for 15 s. -->
          <initialAnnouncements>
            <count>8</count>
            <period><sec>0</sec><nanosec>400000000</nanosec></period>
          </initialAnnouncements>
        </discovery_config>
      </builtin>
    </rtps>
  </participant>
</profiles>
