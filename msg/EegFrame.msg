# Consecutive EEG samples. A frame never spans a gap in the stream.

std_msgs/Header header  # stamp: when the first sample was taken
string[] labels         # electrode names
float64 rate_hz
bool after_gap          # samples were lost just before these, or the stream began again
float32[] samples_uv    # sample after sample, each with one value for each label
