# Whether the chair knows where it is on a saved map, or on another node's. Sent once a control cycle.

std_msgs/Header header
bool sure
geometry_msgs/Pose odom  # the odometry's frame in the header's; a guess unless sure
