# The option that the decoder found. It moves nothing until the protocol validates it.

std_msgs/Header header
uint64 trial         # ProtocolState.trial
string option        # Option.name
float64 probability  # posterior, 0 to 1
uint32 flashes       # how many flashes were weighed
string stimulus      # in single trials: the stimulus judged; option is then that, or "nothing"
