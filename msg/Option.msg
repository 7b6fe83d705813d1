# One thing that the rider can attend to.

string name          # unique within the paradigm
string verb          # what it does: a Command verb, "validate", "erase", "pause", "wake", "nothing",
                     # "show" for another page,
                     # the drone's "direction" and "repeat", or "stimulus" in single trials
float64 magnitude    # as in Command
float64 bearing_rad  # of a destination: counter-clockwise from straight ahead
bool offered         # whether it can be selected in this trial
float64 prior 1.0    # its prior weight; an ordinary option has 1
