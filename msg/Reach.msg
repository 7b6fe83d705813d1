# Where the chair can drive from where it stands.

uint8 REACHABLE=1
uint8 DIRECT=2    # without a long detour
uint8 DEAD_END=4  # it could be left only in reverse, and no sensor sees behind

std_msgs/Header header
geometry_msgs/Pose chair  # in header.frame_id; all other fields are relative to this pose
float64 cell_m
uint8[] places            # the flags of a square of cells, centred on the chair; rows run along y
float64[] turns_rad       # the headings that it can take where it stands
geometry_msgs/Pose[] doorways    # a pose beyond each doorway, or before it if the floor beyond is unseen
geometry_msgs/Pose[] far_places
geometry_msgs/Pose[<=1] back     # where reversing would end
