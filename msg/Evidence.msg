# The probability of each option, after the latest flash.

std_msgs/Header header
uint64 trial
string[] options          # those on offer
float64[] probabilities   # one for each option
float64 idle_probability  # that the rider attends to none of them
uint32 flashes
