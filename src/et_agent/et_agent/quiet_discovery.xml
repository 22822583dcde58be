<?xml version="1.0"?>
<!-- Fast DDS discovery for a radio. The nodes use it unless the user has a profile.
     It changes nothing about topics or whom a node may reach. -->
<profiles xmlns="http://www.eprosima.com">
  <participant profile_name="quiet_discovery" is_default_profile="true">
    <rtps>
      <builtin>
        <!-- One announcement for all peers, and not one for each. -->
        <avoid_builtin_multicast>false</avoid_builtin_multicast>
        <discovery_config>
          <!-- A peer answers a newcomer only once, and often before the newcomer listens. So this
               period is how long a node that starts late may have to wait. Each announcement is
               sent twice, so five robots cost about four packets a second. -->
          <leaseAnnouncement><sec>2</sec><nanosec>400000000</nanosec></leaseAnnouncement>
        </discovery_config>
      </builtin>
    </rtps>
  </participant>
</profiles>
