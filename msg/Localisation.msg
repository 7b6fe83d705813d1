# Whether the chair is localised on a saved or external map.

std_msgs/Header header
bool sure
geometry_msgs/Pose odom  # the pose of the odom frame in header.frame_id; a guess unless sure
