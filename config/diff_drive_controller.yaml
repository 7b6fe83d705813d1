# An example for a base that runs ros2_control, with the limits of robots/wheelchair.yaml.
# It has not been run on a robot. Put in your own joints, wheel separation and radius.
#
# The controller takes TwistStamped on ~/cmd_vel and publishes ~/odom. Remap those to cmd_vel and
# odom, and set the safety node's stamped_cmd_vel to true.
controller_manager:
  ros__parameters:
    update_rate: 50
    diff_drive_controller:
      type: diff_drive_controller/DiffDriveController

diff_drive_controller:
  ros__parameters:
    left_wheel_names: [left_wheel_joint]
    right_wheel_names: [right_wheel_joint]
    wheel_separation: 0.56
    wheel_radius: 0.17

    # If the safety node dies, this stops the chair. The default of 0.5 s is too long for the
    # clearance that the safety node keeps.
    cmd_vel_timeout: 0.3

    # The safety node compares the wheels with the laser, so odom must be measured.
    open_loop: false
    publish_rate: 50.0
    base_frame_id: base_link
    odom_frame_id: odom

    # No limit on deceleration or jerk: it would also slow an emergency stop.
    linear.x.max_velocity: 0.3
    linear.x.min_velocity: -0.15
    angular.z.max_velocity: 0.7
    angular.z.min_velocity: -0.7
