# A command that the rider validated. Each is published once.

string GO_TO=go_to  # magnitude: distance in metres
string TURN=turn    # magnitude: angle in radians, counter-clockwise
string HELP=help    # the rider calls for help
string STOP=stop    # the rider cancelled the mission or move under way
# The drone's and the maze's; magnitude: distance in metres.
string UP=up
string DOWN=down
string FORWARD=forward
string BACKWARD=backward  # the wheelchair's too, when it backs out
string STRAFE=strafe  # to the left
# These have no magnitude. The maze's, then those of the listening paradigms.
string JUMP=jump
string LOOK_AROUND=look_around
string DETECT=detect  # the sound named in option evoked a P300
string YES=yes
string NO=no
# The menu's. option: the caption; magnitude: its index in the menu, from 0.
string CHOOSE=choose

std_msgs/Header header
uint64 sequence  # 1 for the first command after the protocol node starts, then rising by 1
string paradigm
string option    # Option.name
string verb
float64 magnitude
bool has_goal
geometry_msgs/PoseStamped goal  # where the command ends, if has_goal
float64 confidence              # the lowest probability among the selections that made it
string place                    # the name of the place that a go_to is for; or empty
